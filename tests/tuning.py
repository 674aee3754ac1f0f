"""Runs a search with other parameters than its own."""

from dataclasses import replace


def tune(monkeypatch, module, **fields):
    """Change some of a module's `PARAMETERS` for one test."""
    monkeypatch.setattr(module, "PARAMETERS", replace(module.PARAMETERS, **fields))
