"""The flexible job shop: each job has its own route, and each operation a choice of machines.

A *plant* is a flexible shop with waits, setups, breaks or assemblies, or under an objective of tardiness or flow time.
"""
