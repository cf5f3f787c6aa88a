"""What both kinds of shop have: constraints, objectives of lateness, and new or cancelled jobs."""
