"""The integer programs, as sparse matrices that any solver can take."""
