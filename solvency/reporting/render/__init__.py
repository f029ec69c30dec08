"""A document as a PDF, a workbook, a web page or terminal text."""
