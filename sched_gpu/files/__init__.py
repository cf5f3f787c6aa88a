"""Reads and writes the files themselves: text, tables of cells, workbooks and JSON. It knows nothing of scheduling."""
