"""Best estimates with shocked values from the user's own model."""
