"""A new program."""

import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from fairsky.domain.day.scenario import Scenario
from fairsky.domain.plan.plan import Plan
from fairsky.service.call import Call
from fairsky.service.cautions import cautions
from fairsky.service.convert import read_scenario, unused_resources
from fairsky.service.errors import invalid
from fairsky.service.quotas import exhausted
from fairsky.service.rpc.reading import program_message
from fairsky.service.scratch import relative, scratch_folder
from fairsky.service.storage import programs
from fairsky.service.storage.delta import between, pack
from fairsky.service.storage.plans import Snapshot
from fairsky.service.storage.session import Transaction
from fairsky_client.v1.plan_pb2 import EVENT_KIND_REVISION, Event
from fairsky_client.v1.programs_pb2 import CreateProgramRequest, CreateProgramResponse

_FILE = re.compile(r"scenario\.toml|(flights|capacities|flows)(\.[a-z0-9]{1,4}){1,2}", re.IGNORECASE | re.ASCII)
_MOST_FILES, _MOST_CAUTIONS = 8, 20


def create_program(call: Call, parts: Iterator[CreateProgramRequest]) -> CreateProgramResponse:
    """Read an upload to its last part, and only then store it."""
    first = next(parts)
    name = programs.check_name(first.program)
    with scratch_folder() as folder:
        scenario, doubts = _read(_gather(call, chain([first], parts), folder), folder)
    check_flights(call, len(scenario.flights))
    plan = Plan(scenario, {})

    def reply(head: programs.Head) -> CreateProgramResponse:
        program = program_message(head, Snapshot(head.revision, plan), call.airline)
        return CreateProgramResponse(program=program, revision=head.revision, warnings=doubts)

    if first.validate_only:
        programs.check_free(call.database, name)
        return reply(programs.Head("", name, 0, 0, 0))
    delta = pack(between(None, plan))
    description = f"{call.actor} created the program, with {len(scenario.flights):,} flights"
    event = Event(kind=EVENT_KIND_REVISION, actor=call.actor, action=call.action, description=description)
    created: list[programs.Head] = []

    def create(transaction: Transaction) -> CreateProgramResponse:
        created.append(programs.create(transaction, name, event, delta))
        return reply(created[0])

    answer = call.write(create)
    for head in created:
        call.mediator.plans.keep(head, plan)
    return answer


def check_flights(call: Call, count: int) -> None:
    """Refuse a program of too many flights."""
    if count > call.mediator.limits.flights:
        raise exhausted("the program has too many flights", "flights", call.mediator.limits, "flights")


def _gather(call: Call, parts: Iterator[CreateProgramRequest], folder: Path) -> CreateProgramRequest:
    """The typed content of all parts as one message. Their files go into `folder`."""
    whole, names = CreateProgramRequest(), set()
    while not whole.last:
        part = next(parts)
        for chunk in part.files:
            names.add(chunk.name)
            if not _FILE.fullmatch(chunk.name) or len(names) > _MOST_FILES:
                raise invalid("files", f"{chunk.name!r} is not scenario.toml, flights.csv, capacities.csv or flows.csv")
            with (folder / chunk.name).open("ab") as file:
                file.write(chunk.data)
        part.ClearField("files")
        whole.MergeFrom(part)
        check_flights(call, len(whole.flights))
    if names and (whole.flights or whole.capacities or whole.flows or whole.HasField("settings")):
        raise invalid("files", "send either files, or settings, flights, capacities and flows")
    return whole


def _read(whole: CreateProgramRequest, folder: Path) -> tuple[Scenario, list[str]]:
    if not any(folder.iterdir()):
        scenario = read_scenario(whole)
        empty = [f"the flow {name} matches no flight" for name, flights in scenario.by_flow.items() if not flights]
        return scenario, [*empty[:_MOST_CAUTIONS], *map(str, unused_resources(scenario.capacities.rates, scenario))]
    from fairsky.files.day.scenario import load

    with cautions() as doubts:
        scenario = load(folder)
    return scenario, [relative(doubt, folder) for doubt in doubts]
