"""Short, plain evaluators that the fast kernels are checked against. They share no code with them."""
