"""The files that describe a day."""
