"""Code and scripts that were written for the release still mean what they meant."""

import pkgutil
from dataclasses import field, make_dataclass
from importlib.util import find_spec
from typing import NamedTuple, Protocol

import click
import pytest

from tests.docs.public_api import commands
from tests.release.portrait import portrait
from tests.release.surface import breaks, command_breaks, describe, describe_command
from tests.release.using import recorded

RELEASED = recorded("surface")

HARMLESS = {
    # The release left these defaults and limits to the server, which had the same ones.
    "$ fairsky remote open-round: the default of --deviation-weight is 0.5, and was None",
    "$ fairsky remote open-round: the default of --model is 'monotone', and was None",
    "$ fairsky remote open-round: the default of --objective is 'most', and was None",
    "$ fairsky remote open-round: --deviation-weight takes fewer values than it did",
    "$ fairsky remote open-round: --max-new-reversals takes fewer values than it did",
}
"""Differences that no user can feel, each with its reason."""


def harmful(faults):
    return "\n".join(fault for fault in faults if fault not in HARMLESS)


def name_breaks(path):
    try:
        return list(breaks(RELEASED[path], pkgutil.resolve_name(path)))
    except (ImportError, AttributeError):
        return ["is gone"]


def test_every_name_that_the_manual_lists_or_imports_can_be_called_as_before():
    paths = [path for path in RELEASED if path.startswith("fairsky")]
    assert {"fairsky.plan", "fairsky.stages.study.study", "fairsky.stages.restarts.best_of"} <= set(paths)
    faults = harmful(f"{path} {fault}" for path in paths for fault in name_breaks(path))
    assert not faults, faults


def test_every_command_can_be_called_as_before():
    today, paths = commands(path="$ fairsky"), [path for path in RELEASED if path.startswith("$ ")]
    assert "$ fairsky remote plan" in paths
    assert [path for path in paths if path not in today] == []
    faults = harmful(f"{path}: {fault}" for path in paths for fault in command_breaks(RELEASED[path], today[path]))
    assert not faults, faults


@pytest.mark.parametrize("name", RELEASED["modules that run"])
def test_a_module_that_the_manual_runs_is_still_a_script(name):
    spec = find_spec(name)
    assert (
        find_spec(f"{name}.__main__") if spec.submodule_search_locations else "__main__" in spec.loader.get_source(name)
    )


def between(old, new):
    old.__module__ = new.__module__ = "fairsky.made_up"
    return list(breaks(portrait(describe(old)) | {"attributes": []}, new))


@pytest.mark.parametrize(
    ("new", "faults"),
    [
        (lambda day, gap=0.1, extra=1, *, seed=0, more=2: 0, []),
        (lambda day, gap=0.1, seed=0: 0, []),
        (lambda day, gap=0.2, *, seed=0: 0, ["the default of gap is 0.2, and was 0.1"]),
        (lambda day, gap=0.1, *, seed=0, now: 0, ["now requires now"]),
        (lambda day, gap=0.1, *, seed: 0, ["now requires seed"]),
        (lambda day, gap=0.1: 0, ["no longer takes seed"]),
        (lambda day, /, gap=0.1, *, seed=0: 0, ["no longer takes day by name"]),
        (lambda day, *, gap=0.1, seed=0: 0, ["takes ['day'] by position, and took ['day', 'gap']"]),
    ],
)
def test_a_function_may_only_gain_optional_arguments(new, faults):
    assert between(lambda day, gap=0.1, *, seed=0: 0, new) == faults


def test_a_dataclass_may_only_gain_optional_fields_at_its_end():
    def kind(*optional, factory=list):
        return make_dataclass("Leg", ["name", *[(name, list, field(default_factory=factory)) for name in optional]])

    assert between(kind("route"), kind("route", "tags")) == []
    assert "by position" in between(kind("route"), kind("tags", "route"))[0]
    assert "the default of route" in between(kind("route"), kind("route", factory=dict))[0]


def test_a_named_tuple_and_a_protocol_may_gain_nothing():
    class Pair(NamedTuple):
        first: int

    class LongerPair(NamedTuple):
        first: int
        second: int = 0

    class Metric(Protocol):
        def measure(self): ...

    class LongerMetric(Metric, Protocol):
        def explain(self): ...

    assert between(Pair, LongerPair) == ["tuple is ['first', 'second'], and was ['first']"]
    assert between(Metric, LongerMetric) == ["protocol is ['explain', 'measure'], and was ['measure']"]


def test_a_changed_flag_is_noticed():
    def command(*options):
        return click.Command("plan", params=[click.Option([flag], **facts) for flag, facts in options])

    old = command(("--gap", {"default": 1}), ("--how", {"type": click.Choice("ab")}), ("--quiet", {}))
    new = command(("--gap", {"default": 2}), ("--how", {"type": click.Choice("bc")}), ("--zone", {"required": True}))
    assert list(command_breaks(describe_command(old), new)) == [
        "now requires --zone",
        "no longer takes --quiet",
        "the default of --gap is 2, and was 1",
        "--how takes fewer values than it did",
    ]
