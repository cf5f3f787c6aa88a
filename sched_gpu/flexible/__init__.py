"""The flexible job shop."""
