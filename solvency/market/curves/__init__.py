"""Risk-free term structures."""
