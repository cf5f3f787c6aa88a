"""Shops, schedules, bounds and the schedule checker. NumPy only."""
