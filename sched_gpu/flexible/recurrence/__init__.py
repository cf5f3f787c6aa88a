"""The rule for an operation's earliest start that every flexible shop kernel is built on, and the kernels' data."""
