"""The largest input that fairsky takes. Each limit is far above real use, and below what would fill memory."""

MAX_FLIGHTS = 500_000
