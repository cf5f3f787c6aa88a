"""Release times, before which a job may not start."""
