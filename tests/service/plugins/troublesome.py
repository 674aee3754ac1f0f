"""Plugins that crash, raise and stall, for the servers of the tests."""

import os
import time
from pathlib import Path

from fairsky.plugins import hookimpl
from fairsky.plugins.registry import registry


def stall():
    """Say in the folder FAIRSKY_TEST_GATE which worker of which server waits, until it holds a file `open`."""
    gate = Path(os.environ["FAIRSKY_TEST_GATE"])
    (gate / f"waiting-{os.getpid()}-{os.getppid()}").touch()
    while not (gate / "open").exists():
        time.sleep(0.01)


class Metric:
    """Counts reversals, after some trouble."""

    def __init__(self, name, trouble):
        self.name, self.trouble = name, trouble

    def measure(self, plan, scope):
        self.trouble()
        return registry().get("fairness metric", "reversal").measure(plan, scope)

    def formulate(self, model, scope):
        self.trouble()
        return registry().get("fairness metric", "reversal").formulate(model, scope)


class StallingModel:
    """Trades, after a stall."""

    name = "stall"

    def formulate(self, model, market):
        stall()
        return registry().get("trading model", "vossen-ball").formulate(model, market)


@hookimpl
def fairsky_fairness_metrics():
    return [Metric("crash", lambda: os._exit(9)), Metric("raise", lambda: 1 / 0), Metric("stall", stall)]


@hookimpl
def fairsky_trading_models():
    return [StallingModel()]
