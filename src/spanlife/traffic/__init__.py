"""Vehicles, influence lines, dynamic factors and load dispersal."""
