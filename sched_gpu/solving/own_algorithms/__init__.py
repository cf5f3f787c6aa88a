"""Algorithms that users write themselves, as functions of a shop and a run, and their hooks into ours."""
