"""Readers, writers, generators, the catalogue and best-known values."""
