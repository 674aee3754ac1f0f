"""The algorithms that find plans and prove bounds."""
