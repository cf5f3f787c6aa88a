"""Many runs: their plan, their store, and the workers that do them."""
