"""Calls to a server as they are on the wire, with no client library between."""

import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import grpc
import pytest
from google.protobuf.message_factory import GetMessageClass

import fairsky
from fairsky.service import convert
from fairsky.service.rpc.routes import SERVICES
from fairsky_client.v1 import operations_pb2, status_pb2, trading_pb2
from tests.builders import at, flight, scenario

METHODS = {method.name: method for service in SERVICES for method in service.methods}
PATIENCE = 120
SUCCEEDED = operations_pb2.OPERATION_STATE_SUCCEEDED
_OPTIONS = [
    ("grpc.use_local_subchannel_pool", 1),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 100),
    ("grpc.enable_http_proxy", 0),
]


def connect(address, credentials=None, options=()):
    if credentials:
        return grpc.secure_channel(address, credentials, [*_OPTIONS, *options])
    return grpc.insecure_channel(address, [*_OPTIONS, *options])


def request(name, **fields):
    return GetMessageClass(METHODS[name].input_type)(**fields)


class Caller:
    """`caller.GetRound(program="day")` makes that call with this caller's token."""

    def __init__(self, channel, token, wait=True):
        self.channel, self.token, self.wait = channel, token, wait

    def __getattr__(self, name):
        if name not in METHODS:
            raise AttributeError(name)
        return lambda **fields: self.send(name, request(name, **fields))

    def send(self, name, *messages, parts=None):
        """Send messages or raw bytes, or the `parts` of a generator."""
        method = METHODS[name]
        invoke = (self.channel.stream_stream if method.server_streaming else self.channel.stream_unary)(
            f"/{method.containing_service.full_name}/{name}",
            lambda message: message if isinstance(message, bytes) else message.SerializeToString(),
            GetMessageClass(method.output_type).FromString,
        )
        metadata = [("authorization", f"Bearer {self.token}")] if self.token else []
        return invoke(parts or iter(messages), metadata=metadata, timeout=PATIENCE, wait_for_ready=self.wait)

    def airline(self, code):
        return Caller(self.channel, self.IssueToken(airline=code).secret)

    def create(self, program, day, **fields):
        return self.send("CreateProgram", upload(program, day, **fields))

    def rationed(self, program, day):
        """Create a program, and give it its first plan as revision 2."""
        self.create(program, day)
        self.solve("RationBySchedule", program)

    def history(self, program):
        events, token = [], ""
        while (page := self.ListHistory(program=program, page_token=token)).next_page_token:
            events, token = [*events, *page.events], page.next_page_token
        return [*events, *page.events]

    def reaches(self, program, state):
        """The latest round, once it is in a state such as "CLEARED"."""
        wanted = trading_pb2.RoundState.Value(f"ROUND_STATE_{state}")
        return until(lambda: (found := self.GetRound(program=program).round).state == wanted and found)

    def finish(self, started):
        """The operation of a reply, once it is done."""
        return list(self.WatchOperation(operation=started.operation.id))[-1].operation

    def solve(self, name, program, *, publish=True, options=None, **fields):
        options = {"publish": publish, **(options or {})}
        operation = self.finish(getattr(self, name)(program=program, options=options, **fields))
        assert operation.state == SUCCEEDED, operation
        return operation

    def revision(self, program):
        return self.GetProgram(plan={"program": program}).revision

    def slots(self, program):
        """The slot of each flight that has one."""
        return {slot.flight: slot.name for slot in self.ListSlots(plan={"program": program}).slots if slot.flight}

    def export(self, program, folder, **selector):
        for part in self.ExportPlan(plan={"program": program, **selector}):
            (path := Path(folder, part.file.name)).parent.mkdir(parents=True, exist_ok=True)
            with path.open("ab") as file:
                file.write(part.file.data)
        return folder

    def plan(self, program, **selector):
        """A plan, read back through its files and so audited."""
        with tempfile.TemporaryDirectory() as folder:
            return fairsky.load_plan(self.export(program, folder, **selector))


def upload(program, day, **fields):
    return request(
        "CreateProgram",
        program=program,
        settings=convert.settings_message(day),
        flights=[convert.flight_message(each) for each in day.flights],
        capacities=convert.capacity_messages(day),
        flows=convert.flow_messages(day),
        **{"last": True, **fields},
    )


@contextmanager
def refused(code, text=""):
    """Expect a call to fail, and yield a dict that then holds its field violations."""
    violations = {}
    with pytest.raises(grpc.RpcError) as raised:
        yield violations
    assert (raised.value.code().name, text in raised.value.details()) == (code, True), raised.value.details()
    for key, value in raised.value.trailing_metadata():
        for detail in status_pb2.Status.FromString(value).details if key == "grpc-status-details-bin" else ():
            found = status_pb2.BadRequest.FromString(detail.value).field_violations
            violations.update({each.field: each.description for each in found})


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return value


def queue_day(pairs=3, **more):
    """A1 B1 A2 B2 and so on are all due at ORD in period 4, and it takes one a period. RBS lands them in that order."""
    names = [f"{airline}{number}" for number in range(1, pairs + 1) for airline in "AB"]
    flights = [flight(name, 0, 4 + position / len(names), **more.get(name, {})) for position, name in enumerate(names)]
    return scenario(flights, ("ORD:arrival", 1, 0, 1000), max_delay_minutes=15 * (len(names) + 2))


def offer(name, down, down_latest, up, up_latest, **fields):
    """The limits are periods."""
    limits = {"down_latest": at(down_latest), "up_latest": at(up_latest)}
    return {"name": name, "down_flight": down, "up_flight": up, **limits, **fields}


HOUR = {"seconds": 3600}
SWAP_A = offer("mine", "A1", 5, "A3", 7)
SWAP_B = offer("mine", "B2", 8, "B1", 4)
"""In `queue_day` these two trade with each other, and neither can trade alone."""
