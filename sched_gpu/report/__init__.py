"""Files, tables and charts for people."""
