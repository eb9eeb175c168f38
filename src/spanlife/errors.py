"""The failures that a user is told about in words, without a traceback."""


class SpanlifeError(Exception):
    """Something went wrong that the message explains. Exit status 1."""

    exit_status = 1


class InputError(SpanlifeError):
    """Bad input. The message names the file, the key or row, and the remedy. Exit status 2."""

    exit_status = 2


class SolverError(SpanlifeError):
    """The solver crashed, hung or left unusable output. It says nothing about the structure."""
