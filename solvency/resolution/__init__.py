"""From rows as read to an `Insurer`. Every stand-in for what a file hides is chosen here."""
