"""A calibration's report and its assumptions file."""
