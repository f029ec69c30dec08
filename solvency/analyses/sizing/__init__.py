"""The sizes of the simulated insurance risks, from the workings of the standard formula."""
