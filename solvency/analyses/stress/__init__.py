"""Other asset mixes, shocks and reverse stress."""
