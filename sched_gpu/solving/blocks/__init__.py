"""The public building blocks, from which people make their own algorithms."""
