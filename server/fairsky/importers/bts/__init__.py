"""The On-Time Performance records of the US Bureau of Transportation Statistics."""
