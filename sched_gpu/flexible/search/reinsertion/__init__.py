"""Iterated greedy over whole jobs, which keeps every hard rule while it inserts one."""
