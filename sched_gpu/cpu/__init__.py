"""The CPU back end, on which a team is one thread and its lanes are a vector."""
