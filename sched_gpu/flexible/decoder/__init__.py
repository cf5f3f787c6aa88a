"""The kernels that turn genes into a schedule and its value."""
