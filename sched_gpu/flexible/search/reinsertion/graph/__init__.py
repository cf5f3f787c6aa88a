"""The graph of a schedule: its nodes, their earliest and latest starts, and what they cost."""
