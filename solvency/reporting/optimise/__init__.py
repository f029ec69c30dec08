"""The optimiser's report."""
