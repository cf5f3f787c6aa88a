"""The files and flags that add to a shop: setups, transport times, breaks, counts and shifts."""
