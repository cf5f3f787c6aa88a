"""Finds the tables in a sheet, and classifies their headers and cells."""
