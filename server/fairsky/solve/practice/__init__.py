"""Today's practice: changes to a plan in force, one flight at a time, and what the time of day still allows."""
