"""The decoder under hard rules: pins, deadlines, longest waits, blocking, batches, lots and unbroken operations."""
