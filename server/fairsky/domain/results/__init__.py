"""What a stage hands back, and the figures and reasons that are read off a plan."""
