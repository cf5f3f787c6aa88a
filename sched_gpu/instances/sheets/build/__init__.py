"""Makes a shop from tables and a mapping. Nothing here reads the words of a header, or guesses."""
