"""Benchmarks. `python -m benchmarks` runs them and prints the tables of the manual."""
