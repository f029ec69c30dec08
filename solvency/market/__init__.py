"""The market: curves, prices and spreads, and changes to them."""
