"""What the methods share: compilation, random numbers, and the population of a run."""
