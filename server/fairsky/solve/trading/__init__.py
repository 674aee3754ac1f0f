"""Stage II: which offers to execute."""
