"""Many runs: studies, frontiers, simulations and restarts."""
