"""Reads planners' spreadsheets in three steps: extract the tables, infer their meaning, and build the shop."""
