"""Published algorithms, as faithful to their papers as our copies allow, for comparison with `auto`."""
