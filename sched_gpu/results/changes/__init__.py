"""How a plan differs from an earlier one, whose shop may have had other jobs, other machines and another begin."""
