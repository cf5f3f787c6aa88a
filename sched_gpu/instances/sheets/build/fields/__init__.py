"""Reads what the shop's own table says of its jobs, machines and resources."""
