"""What the server refuses to go past."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

from fairsky.domain.day.limits import MAX_FLIGHTS
from fairsky.domain.errors import InputError, suggestion


@dataclass(frozen=True)
class Limits:
    """Each is far above real use. A caller is the authority or one airline, however many tokens it has."""

    upload_bytes: int = 256 * 2**20
    flights: int = MAX_FLIGHTS
    offers_per_airline: int = 20_000
    requests_per_second: int = 2_000
    calls_per_caller: int = 128
    streams_per_caller: int = 64
    streams: int = 1_000
    queued_solves: int = 64
    solve_seconds: int = 86_400
    lease_seconds: float = 10.0

    @classmethod
    def parse(cls, settings: Iterable[str]) -> "Limits":
        """The limits with some changed by texts such as `streams=2000`."""
        kinds: dict[str, Any] = {field.name: type(field.default) for field in fields(cls)}
        chosen = {}
        for setting in settings:
            name, _, text = setting.partition("=")
            if (name := name.replace("-", "_")) not in kinds:
                raise InputError(f"unknown limit {name}{suggestion(name, kinds)}")
            try:
                chosen[name] = kinds[name](text)
            except ValueError:
                raise InputError(f"cannot read the limit {setting!r}; write it like streams=2000") from None
            if not 0 < chosen[name] < math.inf:
                raise InputError(f"the limit {name} must be above 0, not {text}")
        return cls(**chosen)
