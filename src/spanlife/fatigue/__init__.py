"""Fatigue studies of riveted steel and concrete bridges."""
