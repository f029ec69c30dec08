"""The `Policies`, `Mortality` and `Lapses` sheets, and a file of policies."""
