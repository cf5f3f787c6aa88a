"""Counts the cores that this process may use."""

import os


def cores() -> int:
    """The cores that this process may use, which under Slurm are fewer than the node's."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
