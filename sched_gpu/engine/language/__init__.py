"""The language in which kernels are written. Start with team.py."""
