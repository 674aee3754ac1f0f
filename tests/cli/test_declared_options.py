"""A stage's function, its command, the command's `remote` twin and its RPC agree with the one declaration."""

import inspect
import typing
from dataclasses import fields
from datetime import UTC, datetime
from types import SimpleNamespace

import click
import pytest

import fairsky
from fairsky.cli import clocks
from fairsky.cli import fairsky as root
from fairsky.cli.options import takes
from fairsky.importers.advisory.reader import read_advisories
from fairsky.options import declared
from fairsky.options.option import arguments
from fairsky.service.solving.options import read_options
from fairsky_client import AsyncClient, Client
from fairsky_client._calls import Calls
from tests.cli.test_zones import ADVISORY

NOON = "2030-06-01T12:00"
FRONTS = "set = 'weather-front'\n"
SAMPLES = {
    "text": "America/Chicago",
    "texts": "ORD:arrival=1",
    "number": "0.25",
    "numbers": "1,2.5",
    "integer": "3",
    "share": "10%",
    "minutes": "45",
    "whole minutes": "45",
    "time": NOON,
    "codes": "ORD,EWR",
    "airports": "ORD,EWR",
    "sectors": "all",
    "weights": "reversal=2",
    "weather": "fronts.toml",
    "advisories": "advisory.txt",
}


def way(function, options, command, twin, method, rpc, own=(), holder=lambda request: request):
    """`own` names the flags that only the local command has."""
    return pytest.param(SimpleNamespace(**locals()), id=f"{function}-{twin.split()[0]}")


ANY_PLAN = ("--restarts", "--scheduler", "--workers", "--extra-cost", "--weather")
TRADING = tuple(option.spelling for option in (*declared.TRADING_RULES, *declared.CLEARING))
WAYS = [
    way("rbs", declared.RBS, "rbs", "rbs", "rbs", "RationBySchedule"),
    way("plan", declared.PLAN, "plan", "plan", "optimize", "Optimize", ANY_PLAN),
    way("fairest_within", [declared.EXTRA_COST], "plan", "plan", "optimize", "Optimize", None),
    way("robust", [declared.WEATHER], "plan", "plan", "plan_robust", "PlanRobust", None),
    way("frontier", declared.FRONTIER, "frontier", "frontier", "frontier", "SweepFrontier", ANY_PLAN),
    way("set_slot", declared.SET_SLOT, "set-slot", f"set-slot A1 {NOON}", "set_slot", "ControlFlight"),
    way("compress", declared.COMPRESS, "compress", "compress", "compress", "Compress"),
    way("revise", declared.REVISE, "revise", "revise", "revise", "ReviseProgram", ["--previous"]),
    way("adapt", declared.ADAPT, "adapt", "adapt", "plan_adaptive", "PlanAdaptive"),
    way("observe", declared.OBSERVE, "observe", "observe --policy ID", "observe", "Observe", ["--plan"]),
    way("trade", declared.CLEARING, "trade", "clear", "clear_round", "ClearRound", TRADING),
    way("trade", declared.TRADING_RULES, "trade", "open-round", None, "OpenRound", TRADING, lambda sent: sent.rules),
]
EVERYWHERE = {"--out", "--time-limit", "--zone", "--dates", "--decimal", "--encoding"}


class SentError(Exception):
    """Carries a request that the client was about to send."""


def typed(option):
    """The words that give an option another value than its default."""
    spellings = option.spelling.split("/")
    if option.kind == "switch":
        return [spellings[-1 if option.default else 0]]
    if option.kind == "word":
        return [spellings[0], next(word for word in option.words if word != option.default)]
    return [spellings[0], "2030-06-01T23:00Z" if option.name == "program.end" else SAMPLES[option.kind]]


def locally(options, words):
    """The arguments that a local command gives its stage."""
    got = {}
    command = takes(*options)(lambda **given: got.update(arguments(clocks.in_utc(given, list))))
    click.command()(command).main(words, standalone_mode=False)
    if got.get("weather"):
        got["weather"] = fairsky.load_weather(got["weather"])
    if got.get("advisories"):
        got["advisories"] = read_advisories(*got["advisories"])
    return got


def comparable(values):
    def plain(value):
        if isinstance(value, fairsky.Weather):
            return value.set, value.options
        return tuple(value) if isinstance(value, list) else None if value == {} else value

    return {name: plain(value) for name, value in values.items()}


@pytest.fixture
def sent(cli, monkeypatch, tmp_path):
    """The request that a remote command sends."""

    async def send(self, rpc, request, request_id=""):
        raise SentError(rpc, request)

    def run(twin, words):
        with pytest.raises(SentError) as raised:
            verb, *rest = twin.split()
            cli("remote", verb, "day", *rest, *words)
        return raised.value.args

    monkeypatch.setattr(Calls, "_send", send)
    monkeypatch.setenv("FAIRSKY_TOKEN", "token")
    monkeypatch.delenv("FAIRSKY_TOKEN_FILE", raising=False)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "fronts.toml").write_text(FRONTS)
    (tmp_path / "advisory.txt").write_text(ADVISORY)
    return run


@pytest.mark.parametrize("way", WAYS)
def test_the_server_reads_from_a_remote_command_what_the_local_one_would_give_the_stage(way, sent):
    needed = [option for option in way.options if option.required or way.own is None]
    for given in needed, *([*needed, option] for option in way.options if option not in needed), way.options:
        words = [word for option in given for word in typed(option)]
        rpc, request = sent(way.twin, words)
        served = read_options(way.holder(request), way.options)
        assert (rpc, comparable(served)) == (way.rpc, comparable(locally(way.options, words))), words


@pytest.mark.parametrize("way", WAYS)
def test_the_local_command_has_the_declared_flags_and_no_stage_option_beside_them(way):
    command = root.get_command(None, way.command)
    found = {"/".join(each.opts + each.secondary_opts) for each in command.params if isinstance(each, click.Option)}
    wanted = {option.spelling for option in way.options}
    assert wanted <= found
    assert way.own is None or found - wanted <= EVERYWHERE | set(way.own)


@pytest.mark.parametrize("way", WAYS)
def test_the_function_has_the_declared_defaults_and_words(way):
    known = dict(inspect.signature(getattr(fairsky, way.function)).parameters)
    if any(each.kind is each.VAR_KEYWORD for each in known.values()):
        known = dict(inspect.signature(fairsky.plan).parameters) | known
    known = dict(inspect.signature(fairsky.restrict).parameters) | known
    program = {f"program.{field.name}" for field in fields(fairsky.Program)}
    for option in way.options:
        if option.name in program:
            assert "program" in known
            continue
        found = known[option.name]
        assert found.default == option.default or (found.default is found.empty and option.default is None), option
        if typing.get_origin(found.annotation) is typing.Literal:
            assert typing.get_args(found.annotation) == option.words


@pytest.mark.parametrize("way", [each for each in WAYS if each.values[0].method])
def test_the_python_client_names_every_field(way):
    known = dict(inspect.signature(getattr(AsyncClient, way.method)).parameters)
    (more,) = typing.get_args(known.popitem()[1].annotation)
    assert {(each.field or each.name).split(".")[0] for each in way.options} <= {*known, *more.__annotations__}


@pytest.mark.parametrize(
    ("twin", "released", "now"),
    [
        ("open-round", ["--pin-landings-only"], ["--pin", "landing"]),
        ("adapt --weather fronts.toml", ["--expected-cost"], ["--goal", "expected"]),
        ("frontier", ["--weight", "1", "--weight", "2"], ["--weights", "1,2"]),
    ],
)
def test_a_remote_command_keeps_its_own_spelling_too(sent, twin, released, now):
    assert sent(twin, [*released, "--request-id", "x"]) == sent(twin, [*now, "--request-id", "x"])


def test_the_client_refuses_a_keyword_that_the_request_lacks(sent):
    with Client("127.0.0.1:50051", "token") as client, pytest.raises(TypeError, match="cuts"):
        client.compress("day", now=datetime.now(UTC), cuts=["ORD:arrival=1"])
