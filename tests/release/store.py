"""Writes `stored/`. Run it from the project's root, with the Python of an environment that holds release 0.1.0.

    RELEASE/bin/python -m tests.release.store

Never run it with a later version, and never edit what it wrote: users have such files.
"""

import json
import re
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import chdir, closing
from dataclasses import replace
from datetime import timedelta
from importlib.metadata import version
from pathlib import Path

import fairsky
from fairsky_client import Client
from tests.release.history import check_out
from tests.release.portrait import portrait
from tests.release.reading import read_files, read_server
from tests.release.surface import surface
from tests.release.using import COMMAND, DATABASE, PROGRAM, STORED, at, matching_offers, serving

INPUTS = {
    "typed/scenario.toml": """
start = 2031-03-10T06:00:00Z
period_minutes = 15
max_delay_minutes = 180
airborne_cost = 2.5
epsilon = 0.1
cancellation_cost = 400.0
description = "Eight flights queue for one runway"
""",
    "typed/flights.csv": """
flight,airline,origin,destination,departure,arrival,previous,turnaround_minutes,route,weight,cancellation_cost
ELM1,ELM,BOS,ORD,2031-03-10T08:00Z,2031-03-10T10:00Z,,,EAST:0 LAKE:60,,
FIR1,FIR,DEN,ORD,2031-03-10T08:00Z,2031-03-10T10:02Z,,,,,
ELM2,ELM,ATL,ORD,2031-03-10T08:30Z,2031-03-10T10:04Z,,,,,
FIR2,FIR,PIT,ORD,2031-03-10T09:00Z,2031-03-10T10:06Z,,,LAKE:0,1.5,
OAK1,OAK,MSP,ORD,2031-03-10T09:00Z,2031-03-10T10:08Z,,,,,250
OAK2,OAK,STL,ORD,2031-03-10T09:00Z,2031-03-10T10:10Z,,,,,
FIR3,FIR,DTW,ORD,2031-03-10T09:15Z,2031-03-10T10:16Z,,,,,
ELM3,ELM,CLE,ORD,2031-03-10T09:15Z,2031-03-10T10:18Z,,,,,
ELM4,ELM,ORD,BOS,2031-03-10T11:00Z,2031-03-10T13:00Z,ELM2,40,LAKE:0 EAST:60,,
""",
    "typed/capacities.csv": """
resource,kind,start,end,capacity
ORD,arrival,2031-03-10T06:00Z,2031-03-10T20:00Z,2
ORD,arrival,2031-03-10T10:00Z,2031-03-10T12:00Z,1
ORD,departure,2031-03-10T06:00Z,2031-03-10T20:00Z,2
LAKE,sector,2031-03-10T06:00Z,2031-03-10T20:00Z,3
""",
    "changes.csv": """
flight,action,time
OAK1,cancel,
FIR3,earliest,2031-03-10T11:50Z
""",
    "fronts.toml": """
[[front]]
name = "squall"

[[front.phase]]
resources = ["ORD:arrival", "ORD:departure"]
arrives = [2031-03-10T11:00:00Z, 2031-03-10T11:45:00Z]
duration_minutes = 15
share = [0.0]
""",
    "offers.csv": """
offer,airline,down_flight,down_latest,up_flight,up_latest
elm,ELM,ELM2,2031-03-10T11:30Z,ELM3,2031-03-10T11:30Z
""",
    "study.toml": """
days = ["day"]
time_limit = 5

[settings.today]
stage = "rbs"

[settings.fair]
fairness = { reversal = [1, 10] }
""",
}

# A round lasts a year at most, so only a server whose clock is ahead can store one that stays open.
IN_A_CENTURY = """
import time, types
from fairsky.cli import main
from fairsky.service.rpc import trading
trading.time = types.SimpleNamespace(time=lambda: time.time() + 100 * 365 * 86400)
main()
"""


def run(line):
    subprocess.run([*COMMAND, *line.split()], check=True, stdout=subprocess.DEVNULL)


def store_files():
    for name, text in INPUTS.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text.lstrip())
    fairsky.save_scenario(fairsky.load("typed"), "day")
    run("plan day --fairness reversal=10 --fair-airports ORD --exempt ELM1 --time-limit 5 --out first")
    run("change day first/plan.csv changes.csv --out second")
    vacant = fairsky.load_plan("first", fairsky.load("day")).ledger.by_flight["OAK1"].name
    run(f"hold day second/plan.csv {vacant} --out third")
    run("freeze day third/plan.csv OAK2 --out plan")
    run("revise day plan/plan.csv --now 2031-03-10T08:20Z --cut ORD:arrival=0@11:15/30m --time-limit 5 --out revised")
    run("plan day --weather fronts.toml --time-limit 5 --out robust")
    run("adapt day --weather fronts.toml --policy tree --time-limit 10 --out tree")
    run("adapt day --weather fronts.toml --policy affine --two-stage --time-limit 10 --out affine")
    run("study study.toml --workers 0 --out study")
    for name in "typed", "first", "second", "third":
        shutil.rmtree(name)
    return read_files(Path())


def store_plugins(release):
    """Keep a new plugin of each kind, the example, and the module that each page of the manual builds."""
    for kind, name in ("fairness", "late-share"), ("trading", "cumulative"), ("uncertainty", "runway-closure"):
        run(f"new-plugin {kind} new-{kind} --out plugins/new-{kind}")
        run(f"new-plugin {kind} {name} --out plugins/{name}")
        page = (release / f"docs/plugin-{kind}.md").read_text()
        (module,) = Path("plugins", name).glob("*.py")
        module.write_text(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1])
    shutil.copytree(release / "plugins/example", "plugins/worst-airline")
    for package in Path("plugins").iterdir():
        shutil.rmtree(package / "tests")
        (package / "README.md").unlink(missing_ok=True)


def store_server(state):
    with serving(state, [sys.executable, "-c", IN_A_CENTURY]) as address:
        tokens = {"authority": (state / "authority.token").read_text().strip()}
        with Client(address, tokens["authority"]) as authority:
            tokens |= {airline: authority.issue_token(airline).secret for airline in ("ELM", "FIR", "OAK")}
            revoked = authority.issue_token("ELM")
            authority.revoke_token(revoked.id)
            tokens["revoked"] = revoked.secret
            play(authority, address, tokens)
        seen = read_server(address, tokens)
    Path("tokens.json").write_text(json.dumps(tokens, indent=1) + "\n")
    with closing(sqlite3.connect(state / DATABASE)) as connection:
        Path(f"{DATABASE}.sql").write_text("\n".join(connection.iterdump()) + "\n")
    return seen


def play(authority, address, tokens):
    """Leave a fair plan with changes, a policy that is not published, and an open round whose two offers match."""
    authority.upload(PROGRAM, "day")
    authority.wait(authority.plan_adaptive(PROGRAM, "fronts.toml", time_limit=10))
    authority.wait(authority.optimize(PROGRAM, fairness={"reversal": 10}, time_limit=5, publish=True))
    with (
        Client(address, tokens["ELM"]) as elm,
        Client(address, tokens["FIR"]) as fir,
        Client(address, tokens["OAK"]) as oak,
    ):
        oak.cancel(PROGRAM, "OAK1", request_id="cancel-oak1")
        oak.hold(PROGRAM, next(slot.name for slot in oak.slots(PROGRAM) if not slot.flight))
        authority.freeze(PROGRAM, "OAK2")
        authority.open_round(PROGRAM, timedelta(days=300))
        for client, offer in zip((elm, fir), matching_offers(authority.flights(PROGRAM), "ELM", "FIR"), strict=True):
            client.offer(PROGRAM, offer)
        fir.offer(PROGRAM, replace(offer, name="withdrawn", down_latest=at("13:00")))
        fir.withdraw(PROGRAM, "withdrawn")


if __name__ == "__main__":
    assert version("fairsky") == "0.1.0"
    shutil.rmtree(STORED, ignore_errors=True)
    STORED.mkdir()
    with chdir(STORED), tempfile.TemporaryDirectory() as state, tempfile.TemporaryDirectory() as release:
        check_out(release)
        store_plugins(Path(release))
        records = {"files": store_files(), "server": store_server(Path(state)), "surface": surface(Path(release))}
        for name, seen in records.items():
            lines = [f"{json.dumps(key)}: {json.dumps(part)}" for key, part in portrait(seen).items()]
            Path(f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
