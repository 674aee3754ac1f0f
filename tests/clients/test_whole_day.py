"""One day through every stage, from the command line and through a server. No stage undoes an earlier one."""

import csv
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import combinations, pairwise
from pathlib import Path
from random import Random

import pytest
from click.testing import CliRunner

import fairsky
from fairsky.cli import fairsky as root
from fairsky.service.launch import launch

FRONTS = """[[front]]
name = "squall"
[[front.phase]]
resources = ["ORD:arrival"]
arrives = [2025-07-18T16:00:00Z, 2025-07-18T16:15:00Z]
duration_minutes = [60, 60]
share = [0.34]
"""
STORM = datetime(2025, 7, 18, 16, tzinfo=UTC)
REVISIONS = [
    ("--now", "2025-07-18T12:00Z", "--cut", "ORD:arrival=2/period@15:30/15m"),
    (
        "--now",
        "2025-07-18T13:30Z",
        "--cut",
        "ORD:arrival=2/period@15:30/15m",
        "--cut",
        "ORD:arrival=2/period@17:30/15m",
    ),
]


def run(*words, token=""):
    done = CliRunner().invoke(root, list(map(str, words)), env={"FAIRSKY_TOKEN": token, "FAIRSKY_TOKEN_FILE": None})
    assert done.exit_code == 0, (done.output, done.exception)
    return done.output


def write_records(path):
    """Three airlines bring 48 flights to Chicago in three hours."""
    random, lines = Random(3), ["FL_DATE,OP_UNIQUE_CARRIER,OP_CARRIER_FL_NUM,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME"]
    for number in range(48):
        hour, minute = divmod(600 + number * 180 // 48, 60)
        airline, origin = random.choice(["AA", "UA", "WN"]), random.choice(["DFW", "MSP", "STL", "IAH", "MCI", "MSY"])
        lines.append(f"2025-07-18,{airline},{number + 1},{origin},ORD,{hour - 1}{minute:02},{hour}{minute:02}")
    path.write_text("\n".join(lines))


class Local:
    """Each step writes a plan folder, which the next one reads."""

    def __init__(self, day):
        self.day, self.folders = day, []

    def _step(self, verb, *words):
        out = self.day.with_name(f"{len(self.folders)}-{verb}")
        said = run(verb, self.day, *self.folders[-1:], *words, "--out", out)
        self.folders.append(out)
        return said

    def plan(self, *words):
        return self._step("plan", *words)

    def swap(self, airline, *pair):
        return self._step("substitute", "--swap", *pair, "--airline", airline)

    def trade(self, offers):
        said = self._step("trade", offers)
        return said, {row["offer"] for row in csv.DictReader((self.folders[-1] / "trades.csv").read_text().split())}

    def compress(self, airline, flight):
        (changes := self.day.with_name("changes.csv")).write_text(f"flight,action,time\n{flight},cancel-leg,\n")
        return self._step("compress", changes)

    def revise(self, *words):
        return self._step("revise", *words)


class Served:
    """Each step makes a revision, which is downloaded. The server restarts once all promises have been made."""

    def __init__(self, day, server):
        self.day, self.server, self.folders = day, server, []
        self.remote("upload", day)
        self.tokens = {code: self._call("issue-token", code).strip() for code in fairsky.load(day).by_airline}

    def _call(self, *words, by=None):
        return run(
            "remote", "--server", self.server.address, *words, token=self.tokens[by] if by else self.server.token
        )

    def remote(self, verb, *words, by=None):
        return self._call(verb, "day", *words, by=by)

    def _step(self, verb, *words, by=None):
        said = self.remote(verb, *words, *([] if by else ["--publish"]), by=by)
        self.folders.append(self.day.with_name(f"{len(self.folders)}-{verb}"))
        self.remote("download", "--out", self.folders[-1])
        return said

    def plan(self, *words):
        return self._step("plan", *words)

    def swap(self, airline, *pair):
        return self._step("swap", *pair, by=airline)

    def trade(self, offers):
        self.remote("open-round")
        made = fairsky.load_offers(offers, fairsky.load_plan(self.folders[-1]))
        for airline in sorted({offer.airline for offer in made}):
            own = offers.with_name(f"{airline}.csv")
            fairsky.save_offers([offer for offer in made if offer.airline == airline], own)
            self.remote("offer", own, by=airline)
        said, fates = self._step("clear"), csv.DictReader(self.remote("offers").splitlines())
        return said, {row["offer"] for row in fates if row["state"] == "executed"}

    def compress(self, airline, flight):
        self.remote("cancel", flight, "--keep-later-legs", by=airline)
        self.server.restart()
        return self._step("compress")

    def revise(self, *words):
        return self._step("revise", *words)


@dataclass
class Story:
    """The plan folders of a day and what was said, with the promises as the airlines would note them."""

    folders: list[Path]
    said: list[str] = field(default_factory=list)
    order: tuple[str, str] = ("", "")
    bargains: dict[str, int] = field(default_factory=dict)
    cancelled: str = ""


def latest_swap(plan):
    """Two flights of one airline that may change places, in their new order."""
    for flights in plan.scenario.by_airline.values():
        flown = sorted((f for f in flights if plan.delays[f.name] and f.destination == "ORD"), key=lambda f: f.arrival)
        for later, earlier in combinations([each.name for each in reversed(flown)], 2):
            if plan.landing(earlier) < plan.landing(later) and plan.delays[later][-1]:
                try:
                    fairsky.swap(plan, later, earlier)
                except fairsky.InputError:
                    continue
                return later, earlier
    raise AssertionError("no flights can be swapped")


def tell(way, planning, revisions):
    story = Story(way.folders)
    story.said.append(way.plan(*planning))
    plan = fairsky.load_plan(way.folders[-1])
    flights, story.order = plan.scenario.by_name, latest_swap(plan)
    story.said.append(way.swap(flights[story.order[0]].airline, *story.order))

    offers = way.day.with_name("offers.csv")
    run("offers", way.day, way.folders[-1], "--out", offers)
    made = fairsky.load_offers(offers, fairsky.load_plan(way.folders[-1]))
    made = [offer for offer in made if not {offer.down_flight, offer.up_flight} & {*story.order}]
    fairsky.save_offers(made, offers)
    said, executed = way.trade(offers)
    story.said.append(said)
    story.bargains = {o.up_flight: plan.scenario.period(o.up_latest) for o in made if o.name in executed}

    free = [f for f in flights.values() if f.destination == "ORD" and f.name not in {*story.order, *story.bargains}]
    story.cancelled = next(each.name for each in free if (plan.delays[each.name] or [0])[-1])
    story.said.append(way.compress(flights[story.cancelled].airline, story.cancelled))
    story.said += [way.revise(*words) for words in revisions]
    return story


def check_promises(story):
    first, *later = plans = [fairsky.load_plan(folder) for folder in story.folders]
    assert [plan.settings.fairness for plan in later] == [first.settings.fairness] * 5 != [{}] * 5
    for plan in later:
        assert plan.landing(story.order[0]) <= plan.landing(story.order[1])
    assert story.bargains
    for plan in plans[2:]:
        assert [name for name, latest in story.bargains.items() if (plan.landing(name) or latest + 1) > latest] == []
    assert [plan.delays[story.cancelled] for plan in plans[3:]] == [None] * 3
    for before, after in pairwise(plans[3:]):
        left = [name for name in before.delays if before.has_left(name, after.settings.program.now)]
        assert [name for name in left if before.delays[name][0] != after.delays[name][0]] == []
        assert after.delays != before.delays
    assert not [line for said in story.said for line in said.splitlines() if line.startswith("Broken")]
    return plans


@pytest.fixture(scope="module", params=["local", "served"])
def story(request, tmp_path_factory):
    home = tmp_path_factory.mktemp(request.param)
    write_records(home / "bts.csv")
    (home / "fronts.toml").write_text(FRONTS)
    run("import-bts", home / "bts.csv", "--max-delay-minutes", 240, "--out", home / "day")
    planning = "--fairness", "reversal=0.5", "--weather", home / "fronts.toml", "--gap", 0.05
    revisions = [(*words, "--gap", 0.05) for words in REVISIONS]
    if request.param == "local":
        return tell(Local(home / "day"), planning, revisions)
    with launch(home / "state") as server:
        return tell(Served(home / "day", server), planning, revisions)


def test_every_promise_is_kept_to_the_end(story):
    ord_, plans = fairsky.Resource("ORD", "arrival"), check_promises(story)
    day = fairsky.load(story.folders[0].with_name("day"))
    stormy = day.period(STORM)
    for plan in plans:
        for period in range(stormy, stormy + 5):
            assert plan.load[ord_, period] <= day.capacities.at(ord_, period) // 3


def test_every_plan_passes_the_independent_checker(story, check_plan):
    for folder in story.folders:
        assert check_plan(folder / "scenario", folder / "plan.csv")["flights"] == 48
