"""Our own workbook, which holds all that a shop's JSON does."""
