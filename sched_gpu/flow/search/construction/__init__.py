"""The constructive heuristics that the other searches start from."""
