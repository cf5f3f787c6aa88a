"""The algorithms, each written once for both back ends."""
