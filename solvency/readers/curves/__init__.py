"""Risk-free rates, from EIOPA or from the user."""
