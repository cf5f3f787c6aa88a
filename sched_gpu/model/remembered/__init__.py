"""What a plan remembers beside its shop: the plan before it, and what its sheet said."""
