"""Corroding overhead line portals, after Hu and Chan."""
