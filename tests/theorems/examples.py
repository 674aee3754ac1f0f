"""How many examples a property gets, and whether they were worth having."""

from collections import Counter

import numpy as np
from hypothesis import settings


def scaled(count):
    """`count` in the usual profile, and as many times more as the profile in use has more examples."""
    return max(count, count * settings().max_examples // settings.get_profile("seeded").max_examples)


def examples(count):
    return settings(max_examples=scaled(count))


def seeds(count):
    """The same seeds on every run, which Hypothesis does not promise once any source file has changed.

    A property that must reach some rare branch so many times needs that. A failure's output ends with its seed.
    """
    for seed in range(scaled(count)):
        print(f"seed {seed}")
        yield seed


def randoms(count):
    return map(np.random.default_rng, seeds(count))


def pick(random, *values):
    return values[random.integers(len(values))]


class Reach:
    """Counts the examples in which a claim could have failed, since a property that has none passes for nothing."""

    def __init__(self):
        self._counts = Counter()

    def count(self, **cases):
        self._counts.update({name: int(bool(reached)) for name, reached in cases.items()})

    def require(self, **least):
        print(f"reached {dict(self._counts)}")
        assert {name: self._counts[name] for name in least if self._counts[name] < least[name]} == {}
