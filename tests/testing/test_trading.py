import pytest
from hypothesis import Phase, settings

from fairsky.testing.trading import check_trading_model


class Flawed:
    """The monotone model with one rule wrong."""

    name = "flawed"

    def __init__(self, flaw):
        self.flaw = flaw

    def formulate(self, model, market):
        flights, flaw = market.flights, self.flaw
        executed = model.variables("executed", len(market), upper=1, integer=True)
        traded = market.per_flight(executed)
        model.require(executed <= model.landed(flights[market.down], market.down_latest - (flaw == "strict")))
        model.require(executed <= model.landed(flights[market.up], market.up_latest + (flaw == "lax")))
        model.require(traded <= 1 + (flaw == "greedy"))
        model.require(model.landed(flights, market.slot) - model.landed(flights, market.slot - 1) >= 1 - traded)
        return executed


@pytest.mark.parametrize(
    ("flaw", "message"),
    [("strict", "the latest landing of"), ("lax", "the latest landing of"), ("greedy", "allows executing O1 and O2")],
)
def test_the_contract_catches_a_wrong_rule(flaw, message, without_shrinking):
    with pytest.raises(AssertionError, match=message):
        check_trading_model(Flawed(flaw))


@pytest.fixture
def without_shrinking():
    settings.register_profile("unshrunk", settings(), phases=[Phase.generate])
    settings.load_profile("unshrunk")
    yield
    settings.load_profile("seeded")
