"""The hard rules and the previous plan as arrays for the open operations, and the messages about breaches."""
