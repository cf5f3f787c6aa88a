"""What a planner does with a schedule once it exists."""
