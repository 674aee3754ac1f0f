"""The queue of solves while a cluster's scheduler comes and goes."""

import threading

from fairsky.jobs import ClusterAwayError, Executor
from fairsky_client.v1 import operations_pb2
from tests.service.wire import SUCCEEDED, queue_day


class Unsteady(Executor):
    """Is away until told otherwise, and then loses so many jobs."""

    def __init__(self, losses):
        super().__init__(workers=0)
        self.losses, self.away, self.missed = losses, True, threading.Event()

    @property
    def reachable(self):
        if self.away:
            self.missed.set()
        return not self.away

    def submit(self, function, /, *args, **kwargs):
        self.losses -= 1
        return super().submit(lose if self.losses >= 0 else function, *args, **kwargs)


def lose(*_, **__):
    raise ClusterAwayError("the scheduler went away")


def solve_after_an_absence(embed, losses):
    executor = Unsteady(losses)
    authority = embed(executor=executor)
    authority.create("day", queue_day())
    started = authority.RationBySchedule(program="day")
    assert executor.missed.wait(30)
    assert authority.GetOperation(operation=started.operation.id).operation.attempts == 0
    executor.away = False
    return authority.finish(started)


def test_a_solve_waits_for_the_scheduler_and_starts_again_if_it_is_lost(embed):
    operation = solve_after_an_absence(embed, losses=2)
    assert (operation.state, operation.attempts) == (SUCCEEDED, 3)


def test_a_solve_that_is_lost_three_times_fails(embed):
    operation = solve_after_an_absence(embed, losses=3)
    assert (operation.state, operation.attempts) == (operations_pb2.OPERATION_STATE_FAILED, 3)
    assert "scheduler went away" in operation.error.message
