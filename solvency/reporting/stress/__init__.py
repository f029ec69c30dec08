"""The chapters of the stress test's report."""
