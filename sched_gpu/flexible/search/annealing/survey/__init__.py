"""Decodes a whole schedule and prices a delay of each operation, for searches that see only a part of it at a time."""
