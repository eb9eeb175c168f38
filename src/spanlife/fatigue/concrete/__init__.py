"""Compressive fatigue of concrete railway bridges, after Aloisio, Rosso, Fragiacomo and Alaggio."""
