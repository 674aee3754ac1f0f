"""One function per call. `routes` says who may make it."""
