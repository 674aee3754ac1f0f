"""The plans that are held in memory, so that most calls need not rebuild one."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar, cast
from weakref import WeakValueDictionary

from fairsky.domain.plan.plan import Plan
from fairsky.service.storage import programs
from fairsky.service.storage.delta import replay, unpack
from fairsky.service.storage.programs import Head
from fairsky.service.storage.session import Reader

Value = TypeVar("Value")
_CURRENT_PLANS, _OTHER_PLANS, _VIEWS = 8, 4, 128


class Recent(Generic[Value]):
    """The values that were used last. Callers that want the same missing one wait for the first to make it."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._values: OrderedDict[Hashable, Value] = OrderedDict()
        self._guard = threading.Lock()
        self._locks: WeakValueDictionary[Hashable, threading.RLock] = WeakValueDictionary()

    def lock(self, key: Hashable) -> threading.RLock:
        """The lock of one key."""
        with self._guard:
            return self._locks.setdefault(key, threading.RLock())

    def get(self, key: Hashable) -> Value | None:
        """A value, if it is there."""
        with self._guard:
            if key in self._values:
                self._values.move_to_end(key)
            return self._values.get(key)

    def put(self, key: Hashable, value: Value) -> Value:
        """Keep a value, and let go of the oldest."""
        with self._guard:
            self._values[key] = value
            if len(self._values) > self._size:
                self._values.popitem(last=False)
        return value

    def fetch(self, key: Hashable, make: Callable[[], Value]) -> Value:
        """A value, which is made if it is missing."""
        if (value := self.get(key)) is None:
            with self.lock(key):
                if (value := self.get(key)) is None:
                    value = self.put(key, make())
        return value


class Snapshot:
    """A plan that never changes, with the replies that have been made from it."""

    def __init__(self, revision: int, plan: Plan) -> None:
        self.revision, self.plan = revision, plan
        self._views: Recent[Any] = Recent(_VIEWS)

    def view(self, key: Hashable, make: Callable[[], Value]) -> Value:
        """What `make` gives, made once for each key."""
        return cast(Value, self._views.fetch(key, make))


class Plans:
    """Rebuilds plans from their deltas. A cached one is never out of date, since callers say which revision to read."""

    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._current: Recent[Snapshot] = Recent(_CURRENT_PLANS)
        self._others: Recent[Snapshot] = Recent(_OTHER_PLANS)
        self._foreseen: Recent[Plan] = Recent(1)

    def turn(self, head: Head) -> threading.RLock:
        """The lock that lines up this server's changes to a program, so that none has to be worked out twice."""
        return self._current.lock(("change", head.key))

    def current(self, head: Head) -> Snapshot:
        """A program's plan at `head` or, if it has moved on meanwhile, a later one."""
        if (known := self._current.get(head.key)) is None or known.revision < head.revision:
            with self._current.lock(head.key):
                if (known := self._current.get(head.key)) is None or known.revision < head.revision:
                    known = self._current.put(head.key, self._rebuild(head, known, head.revision))
        return known

    def foresee(self, head: Head, base: int, delta: bytes, plan: Plan) -> None:
        """Take the plan that a delta is about to make, or whoever hears first of its commit would rebuild it."""
        self._foreseen.put((head.key, base, delta), plan)

    def keep(self, head: Head, plan: Plan) -> None:
        """Take the plan of a revision that has just been committed."""
        if (known := self._current.get(head.key)) is None or known.revision <= head.revision:
            self._current.put(head.key, Snapshot(head.revision, plan))

    def at(self, head: Head, revision: int) -> Snapshot:
        """A program's plan at any revision."""
        if revision == head.revision and (known := self.current(head)).revision == revision:
            return known

        def rebuild() -> Snapshot:
            with self._others.lock("past"):  # one at a time, or many readers of the past would fill the memory
                return self._rebuild(head, self._others.get((head.key, revision - 1)), revision)

        return self._others.fetch((head.key, revision), rebuild)

    def proposed(self, head: Head, base: int, delta: bytes) -> Snapshot:
        """The plan that a delta would make of a revision."""
        return self._others.fetch(
            (head.key, base, delta), lambda: Snapshot(base, replay(self.at(head, base).plan, [unpack(delta)]))
        )

    def _rebuild(self, head: Head, start: Snapshot | None, revision: int) -> Snapshot:
        deltas = programs.deltas(self._reader, head.key, start.revision if start else 0, revision)
        if start and len(deltas) == 1 and (plan := self._foreseen.get((head.key, start.revision, deltas[0]))):
            return Snapshot(revision, plan)
        return Snapshot(revision, replay(start.plan if start else None, map(unpack, deltas)))
