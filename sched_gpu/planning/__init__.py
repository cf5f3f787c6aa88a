"""What can be done with a finished plan: plan it again, ask it questions, or repeat its search."""
