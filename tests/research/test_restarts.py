import pytest

from fairsky import InputError, rbs
from fairsky.domain.errors import InputWarning
from fairsky.domain.results.result import Result
from fairsky.jobs import Executor, WorkerError
from fairsky.research.restarts import best_of
from tests.builders import flight, scenario

DAY = scenario([flight("A1", 0, 4), flight("B1", 0, 4, weight=3)], ("ORD:arrival", 1))


def runs(monkeypatch, *outcomes, **choices):
    """`best_of`, where the search with seed N ends with the Nth objective and bound, or dies if there is none."""

    def search(day, *, seed, **_):
        if outcomes[seed] is None:
            raise WorkerError("the job's worker died")
        return Result(rbs(day).plan, "time-limit", *outcomes[seed])

    monkeypatch.setattr("fairsky.research.batch.plan", search)
    with Executor(workers=0) as executor:
        return best_of(DAY, len(outcomes), executor=executor, **choices)


def test_the_best_plan_and_the_best_bound_may_come_from_different_runs(monkeypatch):
    result = runs(monkeypatch, (12, 8), (10, None), (11, 9))
    assert (result.objective, result.bound, result.status) == (10, 9, "time-limit")
    assert [run["seed"] for run in result.details["restarts"]] == [0, 1, 2]


def test_runs_can_close_the_gap_together(monkeypatch):
    assert runs(monkeypatch, (10, 5), (12, 9.5), gap=0.06).status == "optimal"


def test_a_lost_run_costs_a_warning_and_not_the_result(monkeypatch):
    with pytest.warns(InputWarning, match="one solve was lost"):
        assert runs(monkeypatch, None, (10, 9)).objective == 10


@pytest.mark.filterwarnings("ignore")
def test_it_is_an_error_to_lose_all_runs(monkeypatch):
    with pytest.raises(WorkerError):
        runs(monkeypatch, None, None)


def test_real_searches_report_progress_and_reach_the_optimum():
    news = []
    with Executor(workers=0) as executor:
        result = best_of(DAY, 3, executor=executor, progress=news.append)
    assert (result.status, result.objective, news[-1].best) == ("optimal", 1, 1)


def test_no_restarts_are_refused():
    with pytest.raises(InputError, match="1 or more"):
        best_of(DAY, 0)
