"""The tables, statistics and plots of stored runs. `bench` uses only those that need neither SciPy nor Matplotlib."""
