"""The code that is generated from version 1 of the protos."""
