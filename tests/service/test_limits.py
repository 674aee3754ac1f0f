import queue
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest

from fairsky.domain.errors import InputError
from fairsky.service.limits import Limits
from fairsky.service.solving.runner import Runner
from tests.service.wire import HOUR, SWAP_A, SWAP_B, Caller, queue_day, refused, until, upload


def succeeds(call):
    try:
        return call()
    except grpc.RpcError:
        return None


def test_an_upload_is_refused_as_soon_as_it_is_too_large(embed):
    authority = embed(upload_bytes=2000, flights=10)
    endless = iter(lambda: upload("day", queue_day(), last=False), None)
    with refused("RESOURCE_EXHAUSTED", "the limit flights is 10"):
        authority.send("CreateProgram", parts=endless)
    with refused("RESOURCE_EXHAUSTED", "the limit upload_bytes is 2,000"):
        authority.CreateProgram(program="day", files=[{"name": "flights.csv", "data": bytes(2000)}])


def test_one_airlines_offers_do_not_count_against_another(embed):
    authority = embed(offers_per_airline=1)
    authority.rationed("day", queue_day())
    authority.OpenRound(program="day", duration=HOUR)
    authority.airline("A").SubmitOffers(program="day", offers=[SWAP_A])
    with refused("RESOURCE_EXHAUSTED", "offers_per_airline"):
        authority.airline("A").SubmitOffers(program="day", offers=[{**SWAP_A, "name": "more"}])
    assert authority.airline("B").SubmitOffers(program="day", offers=[SWAP_B]).round == 1


def test_streams_are_counted_until_they_end(embed):
    authority = embed(streams_per_caller=1, streams=2)
    authority.create("day", queue_day())
    a, b, c = map(authority.airline, "ABC")
    watches = [caller.WatchProgram(program="day") for caller in (a, b)]
    assert [next(watch).revision for watch in watches] == [1, 1]
    for caller, limit in (a, "streams_per_caller is 1"), (c, "streams is 2"):
        with refused("RESOURCE_EXHAUSTED", limit):
            next(caller.WatchProgram(program="day"))
    watches[0].cancel()
    assert until(lambda: succeeds(lambda: next(c.WatchProgram(program="day"))))


def test_calls_that_never_send_their_request_hold_up_only_their_own_airline(embed):
    authority, silence = embed(calls_per_caller=1), queue.SimpleQueue()
    a, b = map(authority.airline, "AB")
    with ThreadPoolExecutor(2) as pool:
        calls = [pool.submit(a.send, "WhoAmI", parts=iter(silence.get, None)) for _ in range(2)]
        try:
            turned_down = until(lambda: [call for call in calls if call.done()])[0]
            assert "calls_per_caller" in turned_down.exception().details()
            assert b.WhoAmI().token.airline == "B"
        finally:
            silence.put(None), silence.put(None)


def test_a_flood_is_told_when_to_come_back_and_spares_the_others(embed):
    authority = embed(requests_per_second=2)
    a, b = map(authority.airline, "AB")
    with pytest.raises(grpc.RpcError, match="requests_per_second") as raised:
        for _ in range(1000):
            a.WhoAmI()
    assert 0 < int(dict(raised.value.trailing_metadata())["grpc-retry-pushback-ms"]) <= 500
    assert b.WhoAmI().token.airline == "B"


def test_the_queue_of_solves_is_bounded_and_cancelling_makes_room(embed, monkeypatch):
    monkeypatch.setattr(Runner, "_take", lambda _: None)
    authority = embed(queued_solves=1, solve_seconds=10)
    authority.create("day", queue_day())
    waiting = authority.Optimize(program="day")
    with refused("RESOURCE_EXHAUSTED", "queued_solves"):
        authority.Optimize(program="day")
    assert authority.CancelOperation(operation=waiting.operation.id).operation.HasField("end_time")
    with refused("RESOURCE_EXHAUSTED", "solve_seconds"):
        authority.Optimize(program="day", options={"time_limit": {"seconds": 11}})
    assert authority.Optimize(program="day").operation.id


def test_metrics_count_calls_and_solves(embed, caplog):
    caplog.set_level("INFO", "fairsky.service")
    authority = embed(metrics=("127.0.0.1", 0))
    authority.rationed("day", queue_day())
    with refused("UNAUTHENTICATED"):
        Caller(authority.channel, "").WhoAmI()
    port = next(record.fields["port"] for record in caplog.records if record.message == "serving metrics")
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for line in (
        'calls_total{call="WhoAmI",code="UNAUTHENTICATED"}',
        'solves_total{call="RationBySchedule",state="succeeded"}',
    ):
        assert until(
            lambda line=line: f"fairsky_{line} 1.0" in direct.open(f"http://127.0.0.1:{port}/metrics").read().decode()
        )


def test_limits_are_set_by_name():
    assert Limits.parse(["streams=5", "lease-seconds=0.5"]) == Limits(streams=5, lease_seconds=0.5)
    for text, told in (
        ("stream=5", "nearest name is streams"),
        ("streams=many", "cannot read"),
        ("streams=0", "above 0"),
    ):
        with pytest.raises(InputError, match=told):
            Limits.parse([text])
