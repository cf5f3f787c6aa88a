"""What every kind of shop has: its interface, constraints, schedules, the checker and the errors."""
