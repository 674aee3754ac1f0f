"""The weather file: the name of an uncertainty set, and its options."""

from pathlib import Path

from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.weather import Weather
from fairsky.domain.errors import Fault, InputError
from fairsky.files.toml import read_toml
from fairsky.plugins.forecast import Forecast


def load_weather(path: str | Path, scenario: Scenario | None = None) -> Weather:
    """Read a weather file. Given a scenario, check it too, and raise an `InputError` that lists every fault."""
    options = read_toml(Path(path))
    name = options.pop("set", Weather.set)
    if not isinstance(name, str):
        raise InputError(Fault(f"must be the name of an uncertainty set, not {name!r}", str(path), field="set"))
    weather = Weather(name, options, str(path))
    if scenario is not None:
        Forecast(weather, scenario)
    return weather
