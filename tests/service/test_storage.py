import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from itertools import pairwise

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import func, select, text

import fairsky
from fairsky.domain.day.change import Change
from fairsky.domain.errors import InputError
from fairsky.domain.plan.plan import Plan
from fairsky.importers.synthetic import synthetic_day
from fairsky.service.errors import RefusalError
from fairsky.service.storage import programs, schema, tokens
from fairsky.service.storage.database import Database
from fairsky.service.storage.delta import between, pack, replay, unpack
from fairsky.service.storage.plans import Plans
from fairsky.stages.change import apply_changes
from fairsky.stages.freeze import freeze
from fairsky_client.v1.plan_pb2 import Event
from tests.builders import at, flight, scenario

FIRST_FORMAT = {
    "scenario": {
        "start": "2030-06-01T00:00:00+00:00",
        "period_minutes": 15,
        "max_delay_minutes": 90,
        "airborne_cost": 2.0,
        "epsilon": 0.05,
        "cancellation_cost": 1000.0,
        "description": "",
    },
    "settings": {"fairness": {"reversal": 2}, "scope": {"airports": None, "sectors": []}, "connections": True},
    "flights": {
        "A1": ["A", "BOS", "ORD", "2030-06-01T00:00+00:00", "2030-06-01T01:00+00:00", None, None, 0, [["S", 0]], 3, 9]
    },
    "capacities": {"ORD:arrival": [[0, 200, 1]]},
    "delays": {"A1": [1, 1]},
    "slots": {"ORD.010115A": ["ORD", 5, "A", "A1", False]},
    "notes": {"A1": "set by hand"},
}


@pytest.fixture
def database(database_url):
    with closing(Database(database_url)) as opened:
        yield opened


@pytest.fixture(scope="module")
def story():
    """A day's plans, one after another."""
    day = synthetic_day(flights=300)
    plans = [Plan(day, {}), fairsky.rbs(day).plan]
    first, second = [each for each in day.flights if each.name in day.onward and plans[1].delays[each.name]][:2]
    plans.append(apply_changes(plans[-1], [Change(first.name, "cancel-leg")]).plan)
    plans.append(apply_changes(plans[-1], [Change(second.name, "earliest", second.arrival.replace(minute=59))]).plan)
    plans.append(freeze(plans[-1], [second.name]).plan)
    last = next(each for each in reversed(day.flights) if each.name not in day.onward)
    fewer = replace(day, flights=tuple(each for each in day.flights if each is not last), epsilon=0.5)
    return [*plans, fairsky.rbs(fewer, cuts=["ORD:arrival=50%"]).plan]


def store(database, plans):
    head = database.write(lambda tx: programs.create(tx, "day", Event(), pack(between(None, plans[0]))))
    for before, after in pairwise(plans):
        delta = pack(between(before, after))
        head = database.write(lambda tx, head=head, delta=delta: programs.record(tx, head, Event(), delta))
    return head


def test_the_migrations_make_the_tables_that_the_code_expects(database):
    with database.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), schema.metadata) == []


def test_a_database_of_a_later_release_is_left_alone(database, database_url):
    database.write(lambda tx: tx.run(text("UPDATE alembic_version SET version_num = '9999'")))
    with pytest.raises(InputError, match="needs a later fairsky"):
        Database(database_url)


def test_every_revision_reads_back_after_reopening(database, database_url, story):
    store(database, story)
    with closing(Database(database_url)) as reopened:
        head, plans = programs.named(reopened, "day"), Plans(reopened)
        assert [plans.at(head, number).plan for number in range(1, head.revision + 1)] == story


def test_a_revision_grows_with_what_changed_and_not_with_the_day(story):
    assert len(pack(between(story[1], story[2]))) < 400 < len(pack(between(None, story[0]))) / 10
    assert between(story[2], replay(story[1], [unpack(pack(between(story[1], story[2])))])) == {}


def test_the_first_stored_format_still_opens():
    plan = replay(None, [FIRST_FORMAT])
    expected = flight("A1", 0, 4, route=(("S", 0),), weight=3, cancellation_cost=9)
    assert plan.scenario == scenario([expected], ("ORD:arrival", 1))
    assert plan.scenario.time(plan.ledger.by_flight["A1"].period) == at(5)
    assert (plan.delays, plan.settings.fairness) == ({"A1": (1, 1)}, {"reversal": 2})


def test_a_failed_write_leaves_nothing_and_spares_those_that_share_its_commit(database):
    def issue(number):
        def work(transaction):
            tokens.issue(transaction, f"t{number:02}", "A", f"secret {number}")
            if number % 3 == 1:
                raise InputError("refused")
            if number % 3 == 2:
                tokens.issue(transaction, f"t{number:02}", "A", "the same id again")

        together.wait()
        database.write(work)

    together = threading.Barrier(12)
    with ThreadPoolExecutor(12) as pool:
        failed = [bool(future.exception()) for future in [pool.submit(issue, number) for number in range(12)]]
    assert failed == [False, True, True] * 4
    assert sorted(token.id for token in tokens.every(database)) == ["t00", "t03", "t06", "t09"]


def test_writes_of_two_servers_never_overlap(database, database_url, story):
    key = store(database, story[:1]).key
    with closing(Database(database_url)) as other, ThreadPoolExecutor(4) as pool:

        def append(number):
            (database, other)[number % 2].write(lambda tx: programs.record(tx, programs.latest(tx, key), Event()))

        list(pool.map(append, range(40)))
    assert [event.sequence for event in programs.history(database, key, 0, 100)] == list(range(1, 42))


def test_deleting_a_program_leaves_none_of_its_rows(database, story):
    head = store(database, story[:2])
    database.write(lambda transaction: programs.remove(transaction, head))
    assert [database.rows(select(func.count()).select_from(t))[0][0] for t in (schema.revisions, schema.events)] == [
        0,
        0,
    ]
    with pytest.raises(RefusalError, match="deleted"):
        Plans(database).current(head)
