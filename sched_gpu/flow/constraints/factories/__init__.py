"""The distributed flow shop, which has several identical factories."""
