"""How each public name and command may be called, and the ways in which a later version can break such a call."""

import dataclasses
import inspect
import pkgutil
import re
from inspect import Parameter
from math import inf
from typing import Generic, Protocol, Unpack, get_args, get_origin

import click

from tests.docs.public_api import commands
from tests.release.portrait import differences, portrait

BY_POSITION = ("positional-only", "positional or keyword")
BY_NAME = ("positional or keyword", "keyword-only")
FLAG_FACTS = ("default", "nargs", "multiple", "is_flag", "envvar")


def surface(release):
    """The names that a release's manual lists, imports or runs, and its commands."""
    api = (release / "docs/api.md").read_text()
    listed = dict(re.findall(r"(?m)^\| `(fairsky[\w.]+)` \| (.*?) \| ", api))
    pages = [release / "README.md", release / "Makefile", *release.glob("docs/*.md")]
    manual = "\n".join(page.read_text() for page in pages)
    found = {"modules that run": sorted(set(re.findall(r"-m (fairsky[\w.]*)", manual)))}
    for path in sorted({*listed, *_mentioned(manual)}):
        value = pkgutil.resolve_name(path)
        members = re.findall(r"`(\w+)`", listed.get(path, "")) if inspect.isclass(value) else []
        found[path] = describe(value) | {"attributes": [name for name in members if has_attribute(value, name)]}
    return found | {path: describe_command(command) for path, command in commands(path="$ fairsky").items()}


def _mentioned(manual):
    for module, names in re.findall(r"(?m)^ *from (fairsky[\w.]*) import (.*)", manual):
        yield from (f"{module}.{name}" for name in names.split(", "))
    yield from re.findall(r"`(fairsky(?:_client)?(?:\.(?!v1)\w+)+)[`(]", manual)


def has_attribute(kind, name):
    """Whether the instances of a class have an attribute, as far as its source tells."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("fairsky")]
    if hasattr(kind, name) or any(name in inspect.get_annotations(base) for base in ours):
        return True
    return any(re.search(rf"\bself\.{name}\b", inspect.getsource(base)) for base in ours)


def describe(value):
    """What a caller of a function or class relies on."""
    if not getattr(value, "__module__", "").startswith("fairsky"):
        return {}
    if inspect.isroutine(value):
        return {"parameters": _parameters(value), "awaited": inspect.iscoroutinefunction(value)}
    if not inspect.isclass(value):
        return {}
    if Protocol in value.__bases__:
        bases = [base for base in value.__mro__ if base not in (Protocol, Generic, object)]
        members = {name for base in bases for name in [*vars(base), *inspect.get_annotations(base)]}
        return {"protocol": sorted(name for name in members if not name.startswith("_"))}
    found = {"bases": [base.__name__ for base in value.__mro__[1:] if issubclass(base, BaseException)]}
    if hasattr(value, "_fields"):
        return found | {"parameters": _parameters(value), "tuple": list(value._fields)}
    return found | ({"parameters": _parameters(value)} if inspect.isfunction(value.__init__) else {})


def _parameters(function):
    fields = dataclasses.fields(function) if dataclasses.is_dataclass(function) else ()
    factories = {field.name: field.default_factory for field in fields if callable(field.default_factory)}
    found = {}
    for name, parameter in inspect.signature(function).parameters.items():
        if get_origin(parameter.annotation) is Unpack:
            (keys,) = get_args(parameter.annotation)
            found |= {
                key: {"kind": "keyword-only", "required": key in keys.__required_keys__} for key in keys.__annotations__
            }
            found["**"] = {"kind": "typed"}
        elif parameter.kind in (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD):
            stars = "*" if parameter.kind is Parameter.VAR_POSITIONAL else "**"
            found[stars] = {"kind": parameter.kind.description}
        elif parameter.default is Parameter.empty:
            found[name] = {"kind": parameter.kind.description, "required": True}
        else:
            default = factories[name]() if name in factories else parameter.default
            found[name] = {"kind": parameter.kind.description, "default": default}
    return found


def breaks(released, value):
    """Each way in which code that was written for the released name can fail with `value`."""
    today = describe(value)
    yield from (f"has lost {name}" for name in released["attributes"] if not has_attribute(value, name))
    yield from (f"is no longer a {name}" for name in released.get("bases", ()) if name not in today.get("bases", ()))
    for fact in "tuple", "protocol", "awaited":
        if fact in released and today.get(fact) != released[fact]:
            yield f"{fact} is {today.get(fact)}, and was {released[fact]}"
    if "parameters" in released:
        yield from _parameter_breaks(released["parameters"], today.get("parameters", {}))


def _parameter_breaks(released, today):
    was, now = ([name for name in each if each[name]["kind"] in BY_POSITION] for each in (released, today))
    if (now if "*" in released else now[: len(was)]) != was:
        yield f"takes {now} by position, and took {was}"
    yield from (f"now requires {name}" for name in _required(today) if name not in _required(released))
    for name, old in released.items():
        new = today.get(name)
        if new is None and old["kind"] != "typed":
            yield f"no longer takes {name}"
        elif old["kind"] in BY_NAME and new["kind"] not in BY_NAME:
            yield f"no longer takes {name} by name"
        elif "default" in old and "default" in new:
            yield from differences(new["default"], old["default"], f"the default of {name}")


def _required(parameters):
    return [name for name, facts in parameters.items() if facts.get("required")]


def describe_command(command):
    """Each flag under each of its spellings, and each argument under its position."""
    arguments = [each for each in command.params if isinstance(each, click.Argument)]
    named = {f"argument {place}": each for place, each in enumerate(arguments, 1)}
    named |= {
        flag: each for each in command.params if each not in arguments for flag in each.opts + each.secondary_opts
    }
    defaults = command.context_settings.get("default_map", {})
    return {name: _flag_facts(parameter.to_info_dict(), defaults) for name, parameter in named.items()}


def _flag_facts(info, defaults):
    """All that is set. To be left out, off or empty is the same."""
    facts = {fact: info.get(fact) for fact in (*FLAG_FACTS, "required")}
    facts["default"] = defaults.get(info["name"], facts["default"])
    facts |= {limit: info["type"].get(limit) for limit in ("choices", "min", "max")}
    return {fact: portrait(value) for fact, value in facts.items() if value or type(value) in (int, float)}


def command_breaks(released, command):
    """Each way in which a script that was written for the released command can fail with `command`."""
    today = describe_command(command)
    yield from (f"now requires {name}" for name in _required(today) if name not in _required(released))
    yield from (f"no longer takes {name}" for name in released if name not in today)
    for name in sorted(released.keys() & today.keys()):
        old, new = released[name], today[name]
        changed = [fact for fact in FLAG_FACTS if new.get(fact) != old.get(fact)]
        yield from (f"the {fact} of {name} is {new.get(fact)!r}, and was {old.get(fact)!r}" for fact in changed)
        if _is_narrower(new, old):
            yield f"{name} takes fewer values than it did"


def _is_narrower(new, old):
    if "choices" in old and "choices" in new:
        return not set(old["choices"]) <= set(new["choices"])
    return new.get("min", -inf) > old.get("min", -inf) or new.get("max", inf) < old.get("max", inf)
