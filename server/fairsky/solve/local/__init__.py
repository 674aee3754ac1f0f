"""Local search, for plans with or without fairness."""
