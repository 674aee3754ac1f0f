"""The files whose mistakes would be false proofs or false audits, each with the tests that should notice."""

from typing import NamedTuple

from tests.mutation.trial import PACKAGE, ROOT


class Target(NamedTuple):
    """`tests` are arguments of pytest. Functions that are only `steering` a search are left alone."""

    tests: list[str]
    steering: tuple[str, ...] = ()


def _proofs(subject, words):
    return [f"tests/theorems/test_proofs_of_{subject}.py", "-k", words]


_AUDIT = [
    f"tests/domain/test_{name}.py" for name in ("audit_limits", "audit_past", "audit_promises", "trades", "audit")
]

TARGETS = {
    "solve/paths.py": Target(_proofs("plans", "lagrangian")),
    "solve/pricing.py": Target(_proofs("plans", "lagrangian")),
    "solve/plain/columns.py": Target(
        _proofs("plans", "column_generation or as_dear"),
        ("fractional", "rounded", "guide", "approach", "_near_enough", "settle", "_improve"),
    ),
    "solve/fair/certificate.py": Target(_proofs("plans", "certificate or mending")),
    "solve/fair/bounding.py": Target(_proofs("plans", "relaxation"), ("affordable_terms",)),
    "solve/fair/relaxation.py": Target(
        _proofs("plans", "relaxation"), ("prices", "settled", "advance", "within", "_widen", "_working_part")
    ),
    "solve/exact.py": Target(_proofs("plans", "branching")),
    "solve/incumbent.py": Target(_proofs("plans", "incumbent or for_rounding or no_plan")),
    "solve/reduction.py": Target(["tests/solve/test_reduction.py"]),
    "solve/precedence.py": Target(["tests/theorems/test_proofs_in_order.py"]),
    "model/precedence.py": Target(["tests/theorems/test_proofs_in_order.py"]),
    "solve/regrets.py": Target(["tests/solve/test_magnitudes.py"]),
    "solve/magnitudes.py": Target(["tests/solve/test_magnitudes.py"]),
    "solve/trading/presolve.py": Target(_proofs("trades", "presolve or holds or cliques")),
    "solve/trading/relaxation.py": Target(_proofs("trades", "prices or estimate")),
    "solve/trading/best.py": Target(_proofs("trades", "never_passes or scores_above")),
    "solve/trading/solver.py": Target(_proofs("trades", "deal or part"), ("improve", "round_off", "_aim_at_bound")),
    "solve/weather/rounding.py": Target(_proofs("policies", "rounding")),
    "solve/weather/tree.py": Target(_proofs("policies", "tree or foresight")),
    "solve/weather/affine.py": Target(_proofs("policies", "rules"), ("support", "sheet")),
    "solve/weather/robust.py": Target(_proofs("policies", "counterpart")),
    **{f"domain/audit/{path.name}": Target(_AUDIT) for path in sorted((ROOT / PACKAGE).glob("domain/audit/[a-z]*.py"))},
}
