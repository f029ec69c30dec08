"""Life policies, projected month by month."""
