"""Plans a flexible shop again while its schedule is under way."""
