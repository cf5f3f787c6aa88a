"""Operators on whole populations of permutations, from which the algorithms are built."""
