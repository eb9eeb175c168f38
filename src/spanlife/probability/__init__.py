"""Distributions, sampling and fragility. Knows no railway."""
