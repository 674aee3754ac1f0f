"""The rules of plans, checked by code that shares nothing with the model."""
