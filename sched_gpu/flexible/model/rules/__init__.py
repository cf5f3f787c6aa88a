"""The hard rules on the host: their arrays for the open operations, and the messages about their breaches."""
