"""Tidies a file's tables, joins them, and tells the shop's own from those beside it."""
