"""No-wait groups of machines, between which a job may not wait."""
