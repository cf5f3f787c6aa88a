"""A file for each constraint that both kinds of shop have. A room may subclass one, to say where it bears there."""
