"""What all searches share: budgets, stopping, parameters, selection and progress."""
