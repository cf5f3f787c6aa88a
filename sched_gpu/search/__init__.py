"""What all searches share: budgets, stopping, parameters, selection, proofs and progress."""
