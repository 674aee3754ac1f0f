"""Formulations as MPS or LP files, for other solvers and for reading."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from fairsky.domain.errors import Fault, InputError
from fairsky.files.folder import staged_file
from fairsky.model.linear import LinearProgram
from fairsky.solve.highs import heed, load_highs, write_highs

_LONGEST_NAME = 100


def check_model_file(out: Path) -> None:
    """Refuse a path that cannot become a model file."""
    if out.suffix.lower() not in (".mps", ".lp"):
        raise InputError(Fault("must end in .mps or .lp, which chooses the format", str(out)))
    if out.is_dir():
        raise InputError(Fault("is a folder, where the model needs a file", str(out)))


def save_model(program: LinearProgram, out: str | Path) -> None:
    """Write a formulation as free MPS or CPLEX LP, by the ending of `out`, with names like `by(UA12,landing,71)`."""
    out = Path(out)
    check_model_file(out)
    highs = load_highs(program.compile())
    names = _portable([*program.variable_names(), *program.row_names()])
    lp = highs.getLp()
    lp.col_names_, lp.row_names_, lp.model_name_ = names[: program.width], names[program.width :], "fairsky"
    heed(highs.passModel(lp), "the names")
    with staged_file(out) as scratch:
        written = scratch.with_name(f"model{out.suffix.lower()}")
        write_highs(highs, written)
        written.replace(scratch)


def _portable(names: Iterable[str]) -> list[str]:
    """Names that both formats allow. Those that would then be alike are told apart by `#2`, `#3` and so on."""
    seen: Counter[str] = Counter()
    portable = []
    for name in names:
        letters = name if name.isascii() else re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name))
        plain = re.sub(r"[^A-Za-z0-9(),._]", "_", letters)[:_LONGEST_NAME]
        if re.match(r"(?i)[^a-z_]|e[e\d]|inf|nan", plain):  # which an LP reader would take for a number
            plain = f"_{plain}"
        seen[plain] += 1
        portable.append(plain if seen[plain] == 1 else f"{plain}#{seen[plain]}")
    return portable
