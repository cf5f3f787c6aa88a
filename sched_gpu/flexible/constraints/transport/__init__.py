"""Transport times between machines."""
