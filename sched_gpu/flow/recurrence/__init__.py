"""The recurrence for completion times that every flow shop kernel is built on, and the kernels' data."""
