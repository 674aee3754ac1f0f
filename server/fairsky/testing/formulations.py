"""Questions about small formulations, answered by optimising over them in many directions."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from fairsky.model.arrays import Floats
from fairsky.model.expression import Expr
from fairsky.model.linear import LinearProgram, Matrices
from fairsky.solve.highs import Highs, holds_without_variables

Formulation = LinearProgram | Matrices
_TOLERANCE = 1e-5


@dataclass(frozen=True, repr=False)
class Verdict:
    """True unless a counterexample was found. Then `point` holds its variables by name, and `reason` what it shows."""

    reason: str = ""
    point: Mapping[str, float] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return not self.reason

    def __repr__(self) -> str:
        values = ", ".join(f"{name} = {value:g}" for name, value in self.point.items() if value)
        return "<no counterexample>" if self else f"<{self.reason}: {values or 'all zero'}>"


def is_integral(program: Formulation, *, trials: int = 200, seed: int = 0) -> Verdict:
    """Whether each vertex of the relaxation is whole in the integer variables, or in all if none is marked integer.

    It visits the vertices that `trials` random objectives lead to. A fractional vertex is proof; none is evidence.
    """
    polyhedron = _Region(program, relaxed=True)
    matrices, random = polyhedron.matrices, np.random.default_rng(seed)
    marked = _compiled(program).integer
    for trial in range(trials):
        cost = random.normal(size=len(marked))
        if trial % 2:  # pushes against a few rows at once, which finds vertices that few objectives lead to
            cost = 0.1 * cost - (random.random(len(matrices.limit)) < random.random()) @ matrices.rows
        _, vertex = polyhedron.minimise(cost if trial else matrices.cost)
        if vertex is None:
            _, vertex = polyhedron.minimise(_bounded(cost, matrices))
        if vertex is not None and not _whole(vertex[marked] if marked.any() else vertex):
            return polyhedron.verdict("a fractional vertex", vertex)
    return Verdict()


def equivalent(
    first: Formulation,
    second: Formulation,
    *,
    on: tuple[Expr, Expr] | None = None,
    relaxed: bool = False,
    trials: int = 50,
    seed: int = 0,
) -> Verdict:
    """Whether two formulations, or their relaxations, have the same solutions at the same objective.

    Solutions are compared `on` an expression of each formulation, by default the variables whose names they share. It
    optimises along every row and in `trials` random directions, so it sees the solutions' convex hull. A differing
    solution is proof. None is proof that the solutions agree if all variables are compared, and otherwise evidence.
    """
    regions = _Region(first, relaxed), _Region(second, relaxed)
    for (one, here), (other, there) in _optima(regions, on, trials, seed):
        if one < other - _TOLERANCE:
            return regions[0].verdict("a solution of the first that the second lacks or values higher", here)
        if other < one - _TOLERANCE:
            return regions[1].verdict("a solution of the second that the first lacks or values higher", there)
    return Verdict()


def contains(
    outer: Formulation,
    inner: Formulation,
    *,
    on: tuple[Expr, Expr] | None = None,
    relaxed: bool = False,
    trials: int = 50,
    seed: int = 0,
) -> Verdict:
    """One half of `equivalent`: whether each solution of `inner` is one of `outer`, at no higher an objective."""
    regions = _Region(outer, relaxed), _Region(inner, relaxed)
    for (wide, _), (narrow, point) in _optima(regions, on, trials, seed):
        if narrow < wide - _TOLERANCE:
            return regions[1].verdict("a solution of the inner that the outer lacks or values higher", point)
    return Verdict()


class _Region:
    """The solutions of a formulation, ready to be searched again and again."""

    def __init__(self, formulation: Formulation, relaxed: bool) -> None:
        self.matrices = _compiled(formulation).relaxed() if relaxed else _compiled(formulation)
        named = isinstance(formulation, LinearProgram) and formulation.variable_names()
        self.names = named or [f"x{column}" for column in range(len(self.matrices.cost))]
        self._linear = Highs(self.matrices.relaxed(), presolve="off")  # presolve cannot tell empty from unbounded
        self._integer = Highs(self.matrices, mip_rel_gap=0.0)

    def minimise(self, cost: Floats) -> tuple[float, Floats | None]:
        """The least value, which is infinite if there is no solution or no least, and a solution that has it."""
        if not len(cost):
            return (0.0, cost) if holds_without_variables(self.matrices) else (math.inf, None)
        for highs in self._linear, self._integer:
            highs.set_cost(np.asarray(cost, dtype=float))
            stop = highs.run()
            if stop in ("unbounded", "infeasible", "infeasible or unbounded"):
                return -math.inf if stop == "unbounded" else math.inf, None
            if stop != "optimal":
                raise highs.failure()
            point = highs.solution
            if _whole(point[self.matrices.integer]):
                break
        return float(cost @ point), point

    def verdict(self, reason: str, point: Floats | None) -> Verdict:
        if point is None:
            return Verdict(f"{reason}, out along a ray")
        return Verdict(reason, dict(zip(self.names, (np.round(point, 9) + 0.0).tolist(), strict=True)))


def _optima(
    regions: tuple[_Region, _Region], on: tuple[Expr, Expr] | None, trials: int, seed: int
) -> Iterator[list[tuple[float, Floats | None]]]:
    """For each direction, the least value and its solution in both regions."""
    views = on or _shared(*regions)
    if len(views[0]) != len(views[1]):
        raise ValueError(f"cannot compare expressions of lengths {len(views[0])} and {len(views[1])}")
    maps = [view.matrix(len(region.names)) for view, region in zip(views, regions, strict=True)]
    rows = [(region.matrices.rows @ map_.T).toarray() for region, map_ in zip(regions, maps, strict=True)]
    two_way = [np.eye(len(views[0])), *(block[r.matrices.equal] for block, r in zip(rows, regions, strict=True))]
    normals = np.unique(np.vstack([*two_way, *(-block for block in [*two_way, *rows])]), axis=0)
    random = np.random.default_rng(seed)
    directions = [(np.zeros(len(views[0])), 1.0), *((normal, 0.0) for normal in normals)]
    directions += [
        (random.normal(size=len(views[0])), trial % 2 * 10 ** random.uniform(-3, 0)) for trial in range(trials)
    ]
    for direction, weight in directions:
        optima = []
        for region, view, map_ in zip(regions, views, maps, strict=True):
            value, point = region.minimise(direction @ map_ + weight * region.matrices.cost)
            optima.append((value + float(direction @ view.constant) + weight * region.matrices.offset, point))
        yield optima


def _shared(first: _Region, second: _Region) -> tuple[Expr, Expr]:
    _, here, there = np.intersect1d(first.names, second.names, return_indices=True)
    if not len(here) and first.names and second.names:
        raise ValueError(
            "the formulations share no variable name; say what to compare with on=(expression, expression)"
        )
    return Expr.select(here), Expr.select(there)


def _bounded(cost: Floats, matrices: Matrices) -> Floats:
    """An objective that gains nothing by sending a variable to infinity."""
    cost = np.where(np.isinf(matrices.upper), np.abs(cost), cost)
    return np.where(np.isinf(matrices.lower), np.where(np.isinf(matrices.upper), 0.0, -np.abs(cost)), cost)


def _compiled(formulation: Formulation) -> Matrices:
    return formulation.compile() if isinstance(formulation, LinearProgram) else formulation


def _whole(values: Floats) -> bool:
    return bool(np.all(np.abs(values - np.round(values)) <= _TOLERANCE))
