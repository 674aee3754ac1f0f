import sqlite3
import stat
from contextlib import closing

import grpc
import pytest
from google.rpc import error_details_pb2
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase
from grpc_status import rpc_status

from fairsky.service.rpc.routes import ROUTES, SERVICES
from fairsky_client.v1.identity_pb2 import ROLE_AUTHORITY
from tests.service.wire import METHODS, Caller, refused, request

EITHER = """WhoAmI ListPrograms GetProgram ListFlights ListSlots ListCapacities ListHistory WatchProgram ListPlugins
    GetRound ListOffers"""
ALLOWED = {
    "authority": f"""{EITHER} IssueToken ListTokens RevokeToken CreateProgram ExportPlan ReviseProgram DeleteProgram
        GetOperation ListOperations WatchOperation CancelOperation PublishResult RationBySchedule Optimize
        SweepFrontier ControlFlight OpenRound ClearRound Compress PlanRobust PlanAdaptive Observe""",
    "airline": f"""{EITHER} CancelFlights ReportEarliest ApplyChanges SwapSlots HoldSlot SetDelayCosts SubmitOffers
        WithdrawOffers""",
}


@pytest.fixture(scope="module")
def callers(server):
    authority = server.authority
    revoked = authority.IssueToken(airline="A")
    authority.RevokeToken(token=revoked.token.id)
    tokens = {"nobody": "", "stranger": "fairsky_0123", "revoked": revoked.secret}
    strangers = {role: Caller(authority.channel, token) for role, token in tokens.items()}
    return {"authority": authority, "airline": authority.airline("A"), **strangers}


def code_of(caller, method, *messages):
    try:
        reply = caller.send(method, *messages)
        if METHODS[method].server_streaming:
            next(reply)
    except grpc.RpcError as error:
        return error.code().name
    return "OK"


@pytest.mark.parametrize("role", ["authority", "airline", "nobody", "stranger", "revoked"])
@pytest.mark.parametrize("method", METHODS)
def test_every_call_under_every_role(callers, method, role):
    code = code_of(callers[role], method, request(method))
    if role not in ALLOWED:
        assert code == "UNAUTHENTICATED"
    elif method in ALLOWED[role].split():
        assert code in ("OK", "INVALID_ARGUMENT", "NOT_FOUND")
    else:
        assert code == "PERMISSION_DENIED"


def test_every_call_has_a_route_and_a_name_of_its_own():
    assert sorted(ROUTES) == sorted(method.name for service in SERVICES for method in service.methods)


def test_a_call_without_a_route_is_closed(embed, monkeypatch):
    monkeypatch.delitem(ROUTES, "ListPrograms")
    with refused("PERMISSION_DENIED"):
        embed().ListPrograms()


def test_health_and_reflection_need_no_token(authority):
    names = {service.full_name for service in SERVICES}
    for name in "", *names:
        reply = health_pb2_grpc.HealthStub(authority.channel).Check(health_pb2.HealthCheckRequest(service=name))
        assert reply.status == reply.SERVING
    reflected = ProtoReflectionDescriptorDatabase(authority.channel)
    assert names <= set(reflected.get_services())
    assert reflected.FindFileContainingSymbol("fairsky.v1.TradingService").package == "fairsky.v1"


def test_secrets_are_only_in_a_file_that_its_owner_reads(server, authority):
    secret = authority.IssueToken(airline="A", request_id="kept-secret").secret
    assert Caller(authority.channel, secret).WhoAmI().token.airline == "A"
    with closing(sqlite3.connect(server.state / "fairsky.sqlite")) as database:
        rows = [database.execute(f"SELECT * FROM {table}").fetchall() for table in ("tokens", "receipts")]
    for text in repr(rows), server.log.read_text(), str(authority.ListTokens()):
        assert secret not in text
        assert server.token not in text
    for file in "authority.token", "fairsky.sqlite", "fairsky.sqlite-wal":
        assert stat.S_IMODE((server.state / file).stat().st_mode) == 0o600


def test_a_retry_gets_the_same_token_and_secret(authority):
    first = authority.IssueToken(airline="A", request_id="token-once")
    assert authority.IssueToken(airline="A", request_id="token-once") == first
    assert authority.IssueToken(airline="A").secret != first.secret


def test_revoking_a_token_ends_its_watch(authority, day):
    watch = day.a.WatchProgram(program=day.name)
    next(watch)
    authority.RevokeToken(token=day.a.WhoAmI().token.id)
    with refused("UNAUTHENTICATED", "revoked"):
        next(watch)


def test_the_authority_can_change_its_token_but_not_lose_its_last(embed):
    old = embed()
    with refused("FAILED_PRECONDITION", "last token"):
        old.RevokeToken(token=old.WhoAmI().token.id)
    new = Caller(old.channel, old.IssueToken(role=ROLE_AUTHORITY).secret)
    new.RevokeToken(token=old.WhoAmI().token.id)
    assert [token.HasField("revoke_time") for token in new.ListTokens().tokens] == [True, False]


@pytest.mark.parametrize("airline", ["", "authority", "A\0", "A" * 201])
def test_no_airline_gets_a_name_that_could_mislead(authority, airline):
    with refused("INVALID_ARGUMENT") as violations:
        authority.IssueToken(airline=airline)
    assert list(violations) == ["airline"]


def test_standard_tools_read_the_details_of_an_error(authority):
    with pytest.raises(grpc.RpcError) as raised:
        authority.ListHistory(program="no such name")
    details = error_details_pb2.BadRequest()
    assert rpc_status.from_call(raised.value).details[0].Unpack(details)
    assert details.field_violations[0].field == "program"


def test_a_request_that_is_not_a_message_is_refused(authority):
    assert code_of(authority, "GetProgram", b"\xff\xff") == code_of(authority, "GetProgram") == "INVALID_ARGUMENT"


def test_a_bug_reaches_the_log_and_not_the_client(embed, monkeypatch, caplog):
    monkeypatch.setitem(ROUTES, "WhoAmI", ROUTES["WhoAmI"]._replace(answer=lambda *_: {}["private"]))
    with pytest.raises(grpc.RpcError) as raised:
        embed().WhoAmI()
    assert raised.value.code().name == "INTERNAL"
    assert "private" not in f"{raised.value.details()} {raised.value.trailing_metadata()}"
    assert "KeyError: 'private'" in caplog.text
