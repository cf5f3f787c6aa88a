"""A mapping says how a file is read. It is all that building knows besides the tables."""
