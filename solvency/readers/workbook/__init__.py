"""The sheets of an input workbook."""
