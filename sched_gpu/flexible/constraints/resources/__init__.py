"""Operators and tools, which an operation holds besides its machine."""
