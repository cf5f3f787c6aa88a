"""Units, names, limits, errors, the schedule and its checker, and what every shop offers. NumPy only."""
