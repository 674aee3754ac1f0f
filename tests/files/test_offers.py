from dataclasses import replace

import pytest

from fairsky import InputError, load_offers, save_offers
from tests.builders import flight
from tests.trading import offer, two_hubs


def test_offers_come_back_as_they_were_saved(tmp_path):
    plan, (first, second) = two_hubs()
    offers = [replace(first, name="=1+1", value=2.5), second]
    save_offers(offers, tmp_path / "offers.csv")
    assert "\n'=1+1," in (tmp_path / "offers.csv").read_text()
    assert load_offers(tmp_path / "offers.csv", plan) == offers


def test_every_bad_offer_is_named_with_its_row_and_cause(tmp_path):
    plan = two_hubs(flight("A3", 0, 4, destination="JFK"))[0].moved({"A3": None})
    bad = {
        offer("rival", "A2", 6, "B2", 4): "up_flight: offer rival: B2 belongs to another airline",
        offer("unknown", "A7", 6, "A1", 4): "down_flight: offer unknown: unknown flight A7",
        offer("gone", "A3", 6, "A1", 4): "down_flight: offer gone: A3 is cancelled",
        offer("twice", "A1", 7, "A1", 4): "up_flight: offer twice: the same flight A1 is on both sides",
        offer("mean", "A2", 4, "A1", 4): "down_latest: offer mean: the limit does not allow A2 to land later",
        offer("idle", "A2", 6, "A1", 6.9): "up_latest: offer idle: the limit does not move A1 earlier",
        offer("debt", "A2", 6, "A1", 4, -1): "value: offer debt: the value must be a number, 0 or more",
        offer("rival", "A2", 6, "A1", 4): "offer: offer rival: an earlier offer has the same name",
    }
    path = tmp_path / "offers.csv"
    save_offers(list(bad), path)
    path.write_text(path.read_text() + "late,A,A2,soon,A1,2030-06-01T01:00Z,\n")
    with pytest.raises(InputError) as refusal:
        load_offers(path, plan)
    causes = [*bad.values(), "down_latest: "]
    for row, (line, cause) in enumerate(zip(str(refusal.value).splitlines(), causes, strict=True), start=2):
        assert line.startswith(f"{path}, row {row}, {cause}")
