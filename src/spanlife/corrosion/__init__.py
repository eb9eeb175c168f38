"""Depth laws, Beta fields and their calibration."""
