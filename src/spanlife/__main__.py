"""Lets `python -m spanlife` stand for the `spanlife` command."""

from spanlife.cli import main

main(prog_name="spanlife")
