"""Runs a study's workflow and watches over it."""
