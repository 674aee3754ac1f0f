import inspect
import pickle
import re
import subprocess
import sys
import typing
from dataclasses import fields, is_dataclass
from datetime import datetime, timedelta, timezone
from pathlib import Path

import pytest
from google.protobuf import descriptor_pool

import fairsky_client
from fairsky_client import AsyncClient, Client, Offer, errors, records
from fairsky_client._calls import METHODS, request_for
from fairsky_client._wire import _words, decode
from tests.builders import at

ROOT = Path(__file__).parents[2]
RECORDS = [kind for kind in vars(records).values() if is_dataclass(kind) and kind is not records.Outcome]


def described(name):
    return descriptor_pool.Default().FindMessageTypeByName(f"fairsky.v1.{name}").fields_by_name


def literals(hint):
    inner = typing.get_args(hint)
    return set(inner) if typing.get_origin(hint) is typing.Literal else set().union(*map(literals, inner))


@pytest.mark.parametrize("kind", RECORDS, ids=lambda kind: kind.__name__)
def test_a_record_has_the_fields_and_enum_values_of_its_message(kind):
    message = dict(described(kind.__name__))
    if kind is records.PlannedFlight:
        message |= message.pop("flight").message_type.fields_by_name
    assert {field.name for field in fields(kind)} - {"secret"} == set(message)
    for field in fields(kind):
        if field.name in message and (enum := message[field.name].enum_type):
            assert literals(field.type) == set(_words(enum).values())


def test_the_client_makes_every_call_of_the_contract():
    source = "".join(path.read_text() for path in Path(fairsky_client.__file__).parent.glob("*.py"))
    assert set(METHODS) - set(re.findall(r'"(\w+)"', source)) == set()


def test_both_clients_have_the_same_calls_with_the_same_arguments():
    def calls(kind):
        public = [name for name in dir(kind) if name[0] != "_"]
        return {name: inspect.signature(getattr(kind, name)).parameters for name in ["__init__", *public]}

    assert calls(Client) == calls(AsyncClient)


def test_an_offer_comes_back_from_the_wire_as_it_went_but_in_utc():
    offer = Offer("o", "A1", at(9).astimezone(timezone(timedelta(hours=-5))), "A4", at(10), value=0.0)
    back = decode(Offer, request_for("SubmitOffers", offers=[offer]).offers[0])
    assert back == offer
    assert back.down_latest.utcoffset() == timedelta(0)


@pytest.mark.parametrize(
    ("rpc", "values", "field"),
    [
        ("SubmitOffers", {"offers": [Offer("o", "A1", at(9), "A4", datetime(2030, 6, 1))]}, "offers[0].up_latest"),
        ("OpenRound", {"rules": records.TradingRules(objective="fewest")}, "rules.objective"),
        ("GetRound", {"round": 2**40}, "round"),
        ("CancelFlights", {"flights": [["A1"]]}, "flights"),
        ("Compress", {"options": {"time_limit": float("nan")}}, "options.time_limit"),
    ],
)
def test_a_value_that_the_wire_cannot_carry_is_refused_by_name(rpc, values, field):
    with pytest.raises(errors.InvalidArgumentError) as caught:
        request_for(rpc, **values)
    assert [fault.field for fault in caught.value.faults] == [field]


def test_one_name_is_not_taken_for_a_list_of_letters():
    request = request_for("Optimize", allocation={"fair_airports": "ORD"})
    assert request.allocation.fair_airports == ["ORD"]


def test_an_error_pickles_with_its_details():
    error = pickle.loads(pickle.dumps(errors.AbortedError("stale", [errors.Fault("slot", "moved")], "id")))
    assert (type(error), str(error), error.request_id) == (errors.AbortedError, "slot: moved", "id")


def test_the_client_imports_only_grpc_and_protobuf():
    script = (
        "import sys, grpc, google.protobuf.json_format; before = set(sys.modules); import fairsky_client;"
        "print(*{name.split('.')[0] for name in set(sys.modules) - before} - sys.stdlib_module_names)"
    )
    imported = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert set(imported.split()) <= {"fairsky_client", "google", "grpc"}


def test_the_grpc_reference_is_current():
    done = subprocess.run([sys.executable, ROOT / "protos/reference.py", "--check"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
