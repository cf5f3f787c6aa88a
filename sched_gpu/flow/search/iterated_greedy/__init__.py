"""The iterated greedy of `auto`, whose iterations run inside one kernel."""
