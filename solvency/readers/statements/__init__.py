"""Balance sheets as accounting sends them: labels and amounts, with no type column."""
