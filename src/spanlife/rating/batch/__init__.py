"""Which solves a study needs, what makes two the same, and where they are kept."""
