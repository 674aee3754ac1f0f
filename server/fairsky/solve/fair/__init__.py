"""The fast path with fairness: a first-order relaxation that gives the bound and guides local search."""
