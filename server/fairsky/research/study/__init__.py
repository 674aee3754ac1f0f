"""Many days against many settings."""
