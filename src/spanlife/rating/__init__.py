"""The main study: realisations, damage measures, capacities, ratings and BDEs."""
