"""One search on several devices.

An *island* is a whole search on one GPU, or on one host's cores. Islands have different seeds, and share their best
schedules and their lower bounds through a coordinator. Nothing else crosses, so a slow or dead one holds up no other.
"""
