"""The questions that are asked of an insurer."""
