"""The declared options of a stage, read from a request and held to their limits."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from fairsky.domain.day.weather import Weather
from fairsky.options.option import Option, arguments
from fairsky.service.errors import blaming, invalid
from fairsky.service.fields import read_minutes, read_struct, read_time, read_word
from fairsky.service.scratch import scratch_folder
from fairsky_client.v1 import scenario_pb2, weather_pb2

if TYPE_CHECKING:
    from fairsky.domain.day.advisory import Advisory

_SOURCE_LENGTH = 100
_GROUPS = ("options", "allocation", "restrictions")
"""The messages in which a request groups its fields. An option's field may be in any of them."""


def read_options(request: Any, declared: Iterable[Option]) -> dict[str, Any]:
    """A stage's arguments. What the request leaves out has its declared default."""
    values = {}
    for option in declared:
        path = path_of(request.DESCRIPTOR, option)
        holder = request
        for name in path[:-1]:
            holder = getattr(holder, name)
        with blaming(".".join(path[:-1]), keep_sources=True):
            values[option.name] = _read(option, holder, path[-1])
    return arguments(values)


def path_of(message: Any, option: Option) -> tuple[str, ...]:
    """The names that lead from the descriptor of a request to an option's field."""
    steps = tuple((option.field or option.name).split("."))
    return next(group + steps for group, holder in _groups(message) if steps[0] in holder.fields_by_name)


def _groups(message: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    yield path, message
    for name in _GROUPS:
        if name in message.fields_by_name:
            yield from _groups(message.fields_by_name[name].message_type, (*path, name))


def _read(option: Option, holder: Any, field: str) -> Any:
    value = getattr(holder, field)
    if option.kind == "airports" and holder.HasField("busiest_airports"):
        return holder.busiest_airports
    if not (holder.HasField(field) if holder.DESCRIPTOR.fields_by_name[field].has_presence else value):
        if option.required:
            raise invalid(field, "is missing")
        return option.default
    if option.when_set is not None:
        return option.when_set
    match option.kind:
        case "switch" | "text":
            return value
        case "word":
            return read_word(holder, field)
        case "time":
            return read_time(holder, field)
        case "number" | "integer" | "share":
            return _within_limits(option, value, field)
        case "minutes" | "whole minutes":
            return _within_limits(option, read_minutes(holder, field), field)
        case "weights":
            return dict(sorted(value.items()))
        case "weather":
            with blaming(field):
                return _weather(value)
        case "advisories":
            return tuple(_advisories(value))
        case "sectors" if list(value) == ["all"]:
            return "all"
    return tuple(value)


def _within_limits(option: Option, value: float, field: str) -> float:
    most = option.most_served or option.most
    if not (math.isfinite(value) and option.least <= value <= (most or math.inf)):
        raise invalid(field, f"must be a number, {option.least} " + (f"to {most:,}" if most else "or more"))
    return value


def _advisories(sent: Iterable[scenario_pb2.Advisory]) -> Iterator["Advisory"]:
    """What a client sends is only ever read as text, and never as the name of a file."""
    from fairsky.importers.advisory.reader import parse_advisories

    for position, each in enumerate(sent):
        yield from parse_advisories(each.text, each.source[-_SOURCE_LENGTH:] or f"advisories[{position}]")


def _weather(forecast: weather_pb2.Forecast) -> Weather:
    from fairsky.files.day.weather import load_weather

    if forecast.HasField("toml"):
        with scratch_folder() as folder:
            (folder / "forecast").write_text(forecast.toml, encoding="utf-8")
            weather = replace(load_weather(folder / "forecast"), source="")
    else:
        options = read_struct(forecast.options)
        weather = Weather(str(options.pop("set", Weather.set)), options)
    return replace(weather, set=forecast.set or weather.set)
