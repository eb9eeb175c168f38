"""Ratings to an answer: when each RA is lost, what each scenario gains, and the cautions."""
