"""What can be done with a finished plan: plan it again, or repeat its search."""
