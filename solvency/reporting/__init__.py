"""Everything that shows a result.

Each report's folder describes its text, tables and charts once, in the terms of `document`.
`render` turns those into each format, and knows no chapter's layout. Nothing here calculates.
"""
