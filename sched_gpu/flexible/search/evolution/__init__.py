"""How `auto` recombines local optima, and which of them survive."""
