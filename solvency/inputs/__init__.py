"""An input as plain, immutable data, with nothing filled in."""
