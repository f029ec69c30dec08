"""The best asset mix within limits."""
