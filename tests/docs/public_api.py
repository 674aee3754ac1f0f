"""The public API as it stands. `python -m tests.docs.public_api` writes it into docs/api.md."""

import ast
import dataclasses
import inspect
import pkgutil
import re
import textwrap
from importlib import import_module
from pathlib import Path
from typing import Unpack, get_args, get_origin

import click

import fairsky_client.v1
from fairsky.cli import fairsky

PAGE = Path(__file__).parents[2] / "docs/api.md"
MARKER = "<!-- All below is written by `python -m tests.docs.public_api`. -->"
MODULES = ["fairsky", "fairsky.plugins", "fairsky.testing", "fairsky_client"]
INTERNAL = {
    "Flow": {"among"},
    "Network": {"flags", "minutes", "names", "period_costs", "use_flight", "use_mark", "use_resource"},
    "Program": {"covers", "from_dict", "on_day", "respelled", "to_dict"},
    "Scenario": {"by_flow", "flows_of", "metered"},
}
"""What the package's own rooms share through a public class, and no release promises."""


def is_ours(value):
    return getattr(value, "__module__", "").startswith("fairsky")


def summary(text):
    return re.split(r"(?<=\.)\s+(?=[A-Z`])", " ".join((text or "").partition("\n\n")[0].split()))[0]


def arguments(function):
    """The names that a caller may pass, with the keys of a typed `**` argument spelt out."""
    names = []
    for name, parameter in inspect.signature(function).parameters.items():
        keyed = get_origin(parameter.annotation) is Unpack
        names += get_args(parameter.annotation)[0].__annotations__ if keyed else [name]
    return [name for name in names if name not in ("self", "cls") and name[0] != "_"]


def assigned(constructor):
    """The public attributes that a constructor sets."""
    nodes = ast.walk(ast.parse(textwrap.dedent(inspect.getsource(constructor))))
    stored = [node for node in nodes if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)]
    return sorted(node.attr for node in stored if node.attr[0] != "_")


def module_rows(module, seen):
    """A row of name, members and purpose for each public name, and for each method that has no row yet."""
    own = [name for name, value in vars(module).items() if getattr(value, "__module__", None) == module.__name__]
    names = getattr(module, "__all__", dir(module) if "__dir__" in vars(module) else own)
    for name in sorted(name for name in names if name[0] != "_"):
        value, path = getattr(module, name), f"{module.__name__}.{name}"
        if inspect.ismodule(value):
            yield from module_rows(value, seen)
        elif id(value) in seen and inspect.isclass(value):
            yield path, [], f"The same as `{seen[id(value)]}`."
        elif inspect.isclass(value):
            seen[id(value)] = path
            yield from class_rows(path, value, seen)
        elif inspect.isroutine(value):
            yield path, arguments(value), summary(value.__doc__)
        else:
            yield path, [], summary(type(value).__doc__) if callable(value) else ""


def class_rows(path, kind, seen):
    bases = [vars(base) for base in kind.__mro__ if is_ours(base)]
    members = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    members += arguments(kind.__init__) if is_ours(kind.__init__) else getattr(kind, "_fields", [])
    members += assigned(kind.__init__) if is_ours(kind.__init__) and not dataclasses.is_dataclass(kind) else []
    methods, internal = [], INTERNAL.get(kind.__name__, set())
    for name in sorted({name for base in bases for name in base if name[0] != "_"} - internal):
        value = getattr(kind, name)
        function = inspect.unwrap(getattr(value, "__func__", value))
        if inspect.isfunction(function) and id(function) not in seen:
            seen[id(function)] = path
            methods.append((f"{path}.{name}", arguments(value), summary(value.__doc__)))
        else:
            members.append(name)
    yield path, [name for name in dict.fromkeys(members) if name not in internal], summary(kind.__doc__)
    yield from methods


def commands(command=fairsky, path="fairsky"):
    """Every command and subcommand, under the words that call it."""
    found = {path: command}
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            found |= commands(command.get_command(context, name), f"{path} {name}")
    return found


def flags(command):
    options = [parameter for parameter in command.params if isinstance(parameter, click.Option)]
    return [flag for option in options for flag in option.opts + option.secondary_opts]


def command_rows():
    for path, command in commands().items():
        positional = [p.human_readable_name for p in command.params if isinstance(p, click.Argument)]
        yield path, positional + flags(command), summary(command.help)


def rpc_rows():
    for module in pkgutil.iter_modules(fairsky_client.v1.__path__):
        if module.name.endswith("_pb2"):
            for service in import_module(f"fairsky_client.v1.{module.name}").DESCRIPTOR.services_by_name.values():
                for rpc in service.methods:
                    reply = f"{'A stream of ' * rpc.server_streaming}`{rpc.output_type.name}`"
                    yield f"{service.full_name}/{rpc.name}", [field.name for field in rpc.input_type.fields], reply


def table(title, columns, rows):
    lines = [f"## {title}", "", f"| {' | '.join(columns)} |", "|---|---|---|"]
    for name, members, text in rows:
        cells = f"`{name}`", ", ".join(f"`{member}`" for member in members), text
        lines.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
    return "\n".join(lines)


def tables():
    seen, columns = {}, ["Name", "Arguments and attributes", "Purpose"]
    parts = [table(f"`{name}`", columns, module_rows(import_module(name), seen)) for name in MODULES]
    parts.append(table("Commands", ["Command", "Arguments and flags", "Purpose"], command_rows()))
    parts.append(table("RPCs", ["RPC", "Request fields", "Reply"], rpc_rows()))
    return "\n\n".join(parts)


def promises(text):
    """Each name in some tables, and each name with each of its members. A method is a member of its class."""
    found = set()
    for name, members in re.findall(r"^\| `([^`]+)` \| (.*?) \| ", text.rpartition(MARKER)[2], re.MULTILINE):
        found |= {name, *(f"{name}.{member}" for member in re.findall(r"`([^`]+)`", members))}
    return found


if __name__ == "__main__":
    before, now = PAGE.read_text(encoding="utf-8"), tables()
    for gone in sorted(promises(before) - promises(now)):
        print(f"no longer listed: {gone}")
    PAGE.write_text(f"{before.partition(MARKER)[0]}{MARKER}\n\n{now}\n", encoding="utf-8")
