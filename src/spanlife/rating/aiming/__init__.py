"""Aimed sampling: estimate a whole population, solve a few of it, and correct the rest."""
