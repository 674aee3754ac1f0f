"""The Python client of a fairsky server."""
