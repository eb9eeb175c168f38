"""Capacities to fragility curves, ratings and BDEs. It knows no solver."""
