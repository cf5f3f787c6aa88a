"""Assemblies: jobs that start only when other jobs are complete."""
