"""Infers which layout a table has, and what role each of its columns plays."""
