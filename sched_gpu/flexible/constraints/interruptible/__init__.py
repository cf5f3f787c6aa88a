"""Machines on which no operation may span a break."""
