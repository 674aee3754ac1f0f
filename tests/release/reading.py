"""Reading all that is stored, as anyone can. The release and this version both run this module."""

import fairsky
from fairsky_client import Client
from tests.release.using import PROGRAM


def read_files(folder):
    """What each stored file and folder holds."""
    day = fairsky.load(folder / "day")
    plan = fairsky.load_plan(folder / "plan", day)
    weather = fairsky.load_weather(folder / "fronts.toml", day)
    return {
        "day": day,
        "weather": [weather.set, weather.options],
        "plan": plan,
        "revised": fairsky.load_plan(folder / "revised", day),
        "changes": [
            (each.flight, each.action, each.time) for each in fairsky.load_changes(folder / "changes.csv", day)
        ],
        "robust": fairsky.load_plan(folder / "robust", day),
        "offers": fairsky.load_offers(folder / "offers.csv", plan),
        "tree": fairsky.load_policy(folder / "tree"),
        "affine": fairsky.load_policy(folder / "affine"),
    }


def read_server(address, tokens):
    """All that the authority and one airline can read of the stored program."""
    with Client(address, tokens["authority"]) as authority, Client(address, tokens["ELM"]) as airline:
        revisions = range(1, authority.programs()[PROGRAM] + 1)
        return {
            "tokens": authority.tokens(),
            "programs": [authority.program(PROGRAM, revision=number) for number in revisions],
            "past slots": [authority.slots(PROGRAM, revision=number) for number in revisions],
            "capacities": authority.capacities(PROGRAM),
            "operations": [authority.operation(each) for each in authority.operations(PROGRAM)],
            "authority": _view(authority),
            "airline": _view(airline),
        }


def _view(client):
    return {call: getattr(client, call)(PROGRAM) for call in ("flights", "slots", "history", "round", "offers")}
