"""Market history, and the positions whose risk it measures."""
