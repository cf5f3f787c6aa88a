"""The instances that have names, their best known values, and the generators of random shops."""
