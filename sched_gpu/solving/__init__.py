"""The public functions `solve`, `evaluate` and `best_insertions`, and all that surrounds a search."""
