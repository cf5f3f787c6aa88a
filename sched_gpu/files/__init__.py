"""The one layer between bytes and cells: encodings, delimiters, workbooks, numbers and JSON, in and out."""
