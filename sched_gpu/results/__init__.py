"""`Result`, its files, its summary and its charts."""
