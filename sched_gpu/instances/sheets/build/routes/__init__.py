"""Reads the jobs' steps, their machines and their times."""
