"""The sampled bridges: one hypercube, and each of its bridges at each age."""
