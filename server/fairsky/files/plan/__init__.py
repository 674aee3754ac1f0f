"""The files of a plan, and of what airlines ask of it."""
