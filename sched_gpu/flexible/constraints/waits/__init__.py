"""Minimum time lags between a job's operations."""
