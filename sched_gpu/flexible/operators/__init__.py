"""Operators on whole populations of genes, from which the algorithms are built."""
