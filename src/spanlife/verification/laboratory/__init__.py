"""Girders that were tested to failure, pushed by the model of the `collapse` limit state."""
