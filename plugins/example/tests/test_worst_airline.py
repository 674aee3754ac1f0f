from fairsky_worst_airline import WorstAirline

from fairsky.testing import check_fairness_metric


def test_the_solver_minimises_what_is_measured():
    check_fairness_metric(WorstAirline())
