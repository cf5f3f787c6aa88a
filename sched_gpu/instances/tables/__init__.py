"""Planners' sheets: from the tables in a file, through a role for each column, to a shop."""
