"""The hard rules on the host: their arrays for the open operations, proofs that they clash, and their messages."""
