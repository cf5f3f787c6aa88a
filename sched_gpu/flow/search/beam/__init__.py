"""Iterative beam search, as an algorithm of its own and as the first stage of `auto`."""
