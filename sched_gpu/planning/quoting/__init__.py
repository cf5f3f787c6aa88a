"""When new orders could be complete, without harm to those that are planned."""
