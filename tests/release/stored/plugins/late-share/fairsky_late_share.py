from fairsky.plugins import hookimpl


class LateShareMetric:
    """The highest share of late or cancelled flights among the airlines."""

    name = "late-share"

    def measure(self, plan, scope):
        def late(flight):
            return plan.landing(flight.name) != plan.scenario.period(flight.arrival)

        return max(sum(map(late, flights)) / len(flights) for flights in plan.scenario.by_airline.values())

    def formulate(self, model, scope):
        highest = model.variables("highest_share", upper=1)
        for flights in model.scenario.by_airline.values():
            due = [model.scenario.period(flight.arrival) for flight in flights]
            late = 1 - model.landed(flights, due)
            model.require(late.sum() <= len(flights) * highest, "no_share_is_higher")
        return highest


@hookimpl
def fairsky_fairness_metrics():
    return [LateShareMetric()]
