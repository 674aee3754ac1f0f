"""The price of fairness."""
