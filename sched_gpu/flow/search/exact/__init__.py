"""Branch and bound, which proves the schedules of small flow shops optimal."""
