"""Plans a flow shop again while its schedule is under way."""
