"""Robust plans and adaptive policies."""
