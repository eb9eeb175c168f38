"""Fatigue of riveted and welded steel details, after Adasooriya (2016). Stresses are in MPa."""
