"""The values that shops are made of, and their checks: times, dates, names and limits."""
