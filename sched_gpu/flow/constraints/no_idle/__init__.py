"""No-idle machines, which run without a gap once they have started."""
