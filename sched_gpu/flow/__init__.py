"""The permutation flow shop: every job visits the machines in order, and all machines take the jobs in one order."""
