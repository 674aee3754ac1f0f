"""Write the gRPC reference from the protos or, with `--check`, say whether it is current."""

import argparse
import re
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from generate import PROTOS, protoc
from google.protobuf import descriptor_pb2 as described

PAGE = PROTOS.parent / "docs/grpc.md"
MARK = "<!-- All below is written by `python protos/reference.py`. Change the comments in the protos, and not this. -->"
_MESSAGES, _ENUMS, _SERVICES, _MEMBERS = 4, 5, 6, 2  # the field numbers by which a descriptor locates a comment


class _File:
    """The sections that one proto file gives."""

    def __init__(self, file: described.FileDescriptorProto) -> None:
        self._file = file
        self._comments = {tuple(at.path): at.leading_comments for at in file.source_code_info.location}

    def _comment(self, *path: int) -> str:
        return " ".join(self._comments.get(path, "").split())

    def services(self) -> Iterator[str]:
        for index, service in enumerate(self._file.service):
            rows = [
                [
                    f"`{method.name}`",
                    "stream " * method.client_streaming + _link(method.input_type),
                    "stream " * method.server_streaming + _link(method.output_type),
                    self._comment(_SERVICES, index, _MEMBERS, place),
                ]
                for place, method in enumerate(service.method)
            ]
            yield _section(service.name, self._comment(_SERVICES, index), ["Call", "Takes", "Gives", "Does"], rows)

    def types(self) -> Iterator[str]:
        for index, message in enumerate(self._file.message_type):
            rows = [
                [f"`{field.name}`", _field_type(message, field), self._comment(_MESSAGES, index, _MEMBERS, place)]
                for place, field in enumerate(message.field)
            ]
            yield _section(message.name, self._comment(_MESSAGES, index), ["Field", "Type", "Meaning"], rows)
        for index, enum in enumerate(self._file.enum_type):
            rows = [
                [f"`{value.name}`", self._comment(_ENUMS, index, _MEMBERS, place)]
                for place, value in enumerate(enum.value)
            ]
            yield _section(enum.name, self._comment(_ENUMS, index), ["Value", "Meaning"], rows)


def _section(name: str, comment: str, columns: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [" | ".join(cell.replace("|", r"\|") for cell in row) for row in (columns, ["---"] * len(columns), *rows)]
    return f"### {name}\n\n{comment}\n" + ("\n" + "".join(f"| {line} |\n" for line in lines) if rows else "")


def _link(full_name: str) -> str:
    name = full_name.rpartition(".")[2]
    return name if full_name.startswith(".google.") else f"[{name}](#{name.lower()})"


def _type(field: described.FieldDescriptorProto) -> str:
    return _link(field.type_name) if field.type_name else re.sub("^TYPE_", "", field.Type.Name(field.type)).lower()


def _field_type(message: described.DescriptorProto, field: described.FieldDescriptorProto) -> str:
    for entry in message.nested_type:
        if entry.options.map_entry and field.type_name.endswith(f".{entry.name}"):
            return "map from " + " to ".join(map(_type, entry.field))
    if field.proto3_optional:
        return f"optional {_type(field)}"
    if field.HasField("oneof_index"):
        return f"{_type(field)}, one of `{message.oneof_decl[field.oneof_index].name}`"
    return "repeated " * (field.label == field.LABEL_REPEATED) + _type(field)


def page() -> str:
    """The page's own opening, and after it every service, message and enum."""
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "descriptors")
        protoc("--include_source_info", f"-o{out}")
        protos = sorted(described.FileDescriptorSet.FromString(out.read_bytes()).file, key=lambda file: file.name)
    parts = [PAGE.read_text(encoding="utf-8").partition(MARK)[0] + MARK + "\n", "## Services\n"]
    parts += [section for file in protos for section in _File(file).services()]
    for file in protos:
        parts += [f"## {Path(file.name).name}\n", *_File(file).types()]
    return "\n".join(parts)


def main() -> None:
    """Write the page, or exit 1 if it is out of date."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="change nothing")
    check, wanted = parser.parse_args().check, page()
    if not check:
        PAGE.write_text(wanted, encoding="utf-8")
    elif PAGE.read_text(encoding="utf-8") != wanted:
        sys.exit("docs/grpc.md is out of date\nRun: python protos/reference.py")


if __name__ == "__main__":
    main()
