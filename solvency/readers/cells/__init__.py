"""From cells to numbers, dates, names and tables."""
