"""Support for immutable domain objects that still cross process boundaries."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any, NoReturn, TypeVar

Key = TypeVar("Key")
Value = TypeVar("Value")


class FrozenDict(dict[Key, Value]):
    """A read-only dict. Unlike `MappingProxyType`, it can be pickled."""

    def _refuse(self, *args: object, **kwargs: object) -> NoReturn:
        raise TypeError("this mapping is read-only")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


def merged(old: Mapping[Key, Value], new: Mapping[Key, Value], without: Iterable[Key] = ()) -> FrozenDict[Key, Value]:
    """The `old` items less the keys of `without`, and then the `new` ones, at the cost of a single copy."""
    items = FrozenDict(old)
    for key in without:
        dict.pop(items, key, None)
    dict.update(items, new)
    return items


def freeze(instance: object, *names: str) -> None:
    """Replace the named mapping fields of a frozen dataclass by read-only copies."""
    for name in names:
        mapping = getattr(instance, name)
        if not isinstance(mapping, FrozenDict):
            object.__setattr__(instance, name, FrozenDict(mapping))


def fields_only(instance: Any) -> dict[str, Any]:
    """The state to pickle for a dataclass: its fields, without what it has cached."""
    return {field.name: getattr(instance, field.name) for field in fields(instance)}
