"""Solves as operations: read from a request, run in a worker, and published."""
