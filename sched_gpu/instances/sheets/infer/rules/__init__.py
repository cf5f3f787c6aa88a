"""The rules that fill in a mapping. Each is a small function, and each module lists its own in order."""
