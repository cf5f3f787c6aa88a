"""The flow shop's constraints. Each has a file for the host, and beside it a recurrence for the kernels."""
