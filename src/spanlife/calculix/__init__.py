"""Writes, runs and reads CalculiX decks, and drives them by arc length. Knows no bridge."""
