"""`make mutate`: break the proofs and the audit in small ways, one at a time, and count what the tests notice.

mutmut passes over decorated functions, which here are the compiled kernels and the properties that say "proven".
"""

from collections import Counter
from random import Random
from tempfile import TemporaryDirectory

import click

from tests.mutation.mutants import mutants
from tests.mutation.targets import TARGETS
from tests.mutation.trial import Copy

VERDICTS = "killed", "survived", "timed out"


@click.command()
@click.argument("paths", nargs=-1)
@click.option("--sample", type=click.IntRange(1), help="Try at most so many mutants of each file.")
@click.option("--seed", default=0, help="Chooses the sample.")
@click.option("--line", "lines", type=int, multiple=True, help="Try only the mutants of this line. May be repeated.")
def mutate(paths, sample, seed, lines):
    """Mutate the files or folders at PATHS, such as solve/exact.py or domain/audit, or else all that are listed."""
    starts = tuple(path.removeprefix("server/fairsky/") for path in paths)
    for start in starts:
        if not any(file.startswith(start) for file in TARGETS):
            raise click.UsageError(f"{start} is not listed in tests/mutation/targets.py")
    table = ["| File | Mutants | Tried | Killed | Survived | Timed out |", "|---|---|---|---|---|---|"]
    with TemporaryDirectory(prefix="fairsky-mutate-") as folder:
        copy = Copy(folder)
        for file in (file for file in TARGETS if file.startswith(starts or "")):
            every = list(mutants(copy.read(file), TARGETS[file].steering))
            chosen = [mutant for mutant in every if not lines or mutant.line in lines]
            if sample and sample < len(chosen):
                chosen = sorted(Random(seed).sample(chosen, sample))
            counts = _try(copy, file, chosen)
            cells = file, len(every), len(chosen), *(counts[verdict] for verdict in VERDICTS)
            table.append(f"| {' | '.join(map(str, cells))} |")
            click.echo(table[-1])
    click.echo("\n".join(["", *table]))


def _try(copy, file, chosen):
    tests, counts = TARGETS[file].tests, Counter()
    allowance = copy.allowance(tests)
    for mutant in chosen:
        verdict = copy.verdict(file, mutant.source, tests, allowance)
        counts[verdict] += 1
        if verdict != "killed":
            click.echo(f"{verdict}: {file}:{mutant.line}: {mutant.change}")
    return counts


if __name__ == "__main__":
    mutate()
