"""The flexible shop's constraints. Each has a file for the host, and beside it any recurrence for the kernels."""
