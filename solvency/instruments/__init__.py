"""What an insurer can hold: one module for each way of pricing."""
