"""Several bridges, rated in the same calendar years."""
