"""Readers for the layouts in which benchmark instances are published."""
