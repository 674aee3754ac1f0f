"""TOML files, and the settings in `scenario.toml`."""

import tomllib
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

from fairsky.domain.day.limits import SETTINGS, setting_faults
from fairsky.domain.errors import Fault, InputError, suggestion
from fairsky.files.table.cells import Notation
from fairsky.files.table.dialect import AmbiguousError, warn
from fairsky.files.table.source import Bounds, open_text, readable, refuse

TOML_BOUNDS = Bounds(megabytes=1, rows=50_000)
_KEYS = ("start", *SETTINGS, "description")


def read_toml(path: Path) -> dict[str, Any]:
    """Read a TOML file in any encoding, or raise `InputError`."""
    with open_text(path, TOML_BOUNDS) as (stream, _), readable(path):
        text = "".join(line.rstrip("\r\n") + "\n" for line in stream).replace("\N{NO-BREAK SPACE}", " ")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        refuse(path, f"is not valid TOML: {error}")


def read_settings(path: Path) -> dict[str, Any]:
    """The checked keys of a `scenario.toml`, as arguments of `Scenario`."""
    found = read_toml(path)
    for key in [key for key in found if key not in _KEYS][:20]:
        warn(Fault(f"unknown key {key[:60]!r}{suggestion(key[:60], _KEYS)}", str(path)))
    settings = {key: found[key] for key in _KEYS if key in found}
    for key in "period_minutes", "max_delay_minutes":
        if isinstance(settings.get(key), float) and settings[key].is_integer():
            settings[key] = int(settings[key])
    faults = [Fault("is missing", field=key) for key in ("start", *SETTINGS) if key not in settings]
    if "start" in settings:
        try:
            settings["start"] = _start(settings.pop("start"), Notation(str(path), tuple))
        except AmbiguousError as error:
            faults.append(Fault(str(error), field="start"))
        except (ValueError, OverflowError):
            faults.append(Fault("must be a date and time, such as 2008-04-22T00:00:00Z", field="start"))
    if faults := [*faults, *setting_faults(settings)]:
        raise InputError(*(Fault(fault.cause, str(path), field=fault.field) for fault in faults))
    return settings


def _start(value: object, notation: Notation) -> datetime:
    if isinstance(value, str):
        return notation.time(value.strip())
    if isinstance(value, date):
        return notation.in_utc(value if isinstance(value, datetime) else datetime.combine(value, time()))
    raise ValueError(value)
