"""Finds the ways in which the shop's own table can be read, and takes one if no other does as well."""
