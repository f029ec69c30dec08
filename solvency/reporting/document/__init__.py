"""What a report is made of, in no particular format."""
