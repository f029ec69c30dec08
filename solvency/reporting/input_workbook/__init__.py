"""The workbook that a user starts from."""
