"""The parts of `trace`: solving one state, finding the first step and choosing the next."""
