"""The formulations, as sparse matrices that any solver can take."""
