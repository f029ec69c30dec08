"""The chapters of the capital report."""
