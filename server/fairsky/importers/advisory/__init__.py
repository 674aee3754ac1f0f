"""Advisories of the FAA's Command Center."""
