"""The rules of collaborative decision making that need no solver."""
