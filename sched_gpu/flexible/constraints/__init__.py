"""A file for each constraint of a flexible shop, with all that the host knows of it."""
