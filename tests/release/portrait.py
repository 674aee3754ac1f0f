"""A value as JSON, to compare what a release read from its own files with what this version reads from them."""

import json
import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from datetime import datetime, timedelta

ATTRIBUTE = "."
"""Begins each key that names an attribute. Any other key is a mapping's."""

OPEN_ENDED = ("summary", "details", "sheets")
"""The mappings that may gain keys."""


def portrait(value):
    """All the fields of a value, and theirs in turn."""
    if callable(value):
        return "a callable"
    if is_dataclass(value):
        return _attributes(value, [field.name for field in fields(value) if not field.name.startswith("_")])
    if hasattr(value, "_fields"):
        # People unpack a named tuple, so it may not even gain a field.
        return _attributes(value, [*value._fields, "_fields"])
    if isinstance(value, Mapping):
        return {_key(key): portrait(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        return sorted(map(portrait, value), key=json.dumps)
    if isinstance(value, list | tuple):
        return list(map(portrait, value))
    return str(value) if isinstance(value, datetime | timedelta) else value


def differences(value, stored, path=""):
    """Where a value lacks something that its stored portrait has. It may have gained attributes and summary keys."""
    if isinstance(stored, dict) and stored:
        for key, part in stored.items():
            try:
                found = _part(value, key)
            except (AttributeError, KeyError):
                yield f"{path}/{key} is missing"
            else:
                yield from differences(found, part, f"{path}/{key}")
        if isinstance(value, Mapping) and not any(name in path for name in OPEN_ENDED):
            yield from (f"{path}/{key} is new" for key in sorted(set(map(_key, value)) - set(stored)))
    elif isinstance(stored, list) and isinstance(value, list | tuple) and len(value) == len(stored):
        for index, (item, part) in enumerate(zip(value, stored, strict=True)):
            yield from differences(item, part, f"{path}/{index}")
    elif not _same(portrait(value), stored):
        yield f"{path} is {value!r}, and was {stored!r}"


def _attributes(value, names):
    return {ATTRIBUTE + name: portrait(getattr(value, name)) for name in names}


def _same(found, stored):
    return math.isclose(found, stored) if isinstance(found, float) and isinstance(stored, float) else found == stored


def _part(value, key):
    if key.startswith(ATTRIBUTE):
        return getattr(value, key.removeprefix(ATTRIBUTE))
    return {_key(name): item for name, item in value.items()}[key]


def _key(key):
    return ":".join(map(str, key)) if isinstance(key, tuple) else str(key)
