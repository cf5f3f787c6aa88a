"""A file for each constraint of a flow shop, with all that the host knows of it."""
