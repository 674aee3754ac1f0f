"""The fast path without fairness: column generation over the days of aircraft."""
