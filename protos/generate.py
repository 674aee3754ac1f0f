"""Regenerate the Python code of the protos or, with `--check`, say whether it is current."""

import argparse
import os
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

PROTOS = Path(__file__).resolve().parent
PACKAGE = Path("fairsky_client/v1")
TARGET = PROTOS.parent / "clients/python" / PACKAGE

GENERATOR = "1.68.1"
"""The version of grpcio-tools. Its code refuses an older grpcio or protobuf, so it sets both lower bounds."""


def generator_folder() -> Path:
    """Where the generator is, installed on first use.

    It stays out of the environment, which it would hold to a protobuf as old as itself.
    """
    folder = PROTOS.parent / "build" / f"grpcio-tools-{GENERATOR}-{sys.implementation.cache_tag}"
    if not folder.exists():
        install = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-deps"]
        subprocess.run([*install, "--target", folder, f"grpcio-tools=={GENERATOR}"], check=True)
    return folder


def protoc(*options: str) -> None:
    """Run the generator on every proto."""
    command = [sys.executable, "-m", "grpc_tools.protoc", f"-I{PROTOS}", *options]
    command += map(str, sorted((PROTOS / PACKAGE).glob("*.proto")))
    subprocess.run(command, env=os.environ | {"PYTHONPATH": str(generator_folder())}, check=True)


def generate() -> dict[str, str]:
    """The text of each generated file, by name."""
    scripts = Path(sysconfig.get_path("scripts"))
    with tempfile.TemporaryDirectory() as scratch:
        options = [f"--plugin={scripts / f'protoc-gen-{plugin}'}" for plugin in ("mypy", "mypy_grpc")]
        options += [f"--{kind}_out={scratch}" for kind in ("python", "grpc_python")]
        options += [f"--{kind}_out=quiet:{scratch}" for kind in ("mypy", "mypy_grpc")]
        protoc(*options)
        files = {path.name: path.read_text(encoding="utf-8") for path in (Path(scratch) / PACKAGE).iterdir()}
    return {name: text for name, text in files.items() if "_grpc" not in name or "Stub" in text}


def main() -> None:
    """Write the generated files, or exit 1 if any is out of date."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="change nothing")
    check = parser.parse_args().check
    wanted = generate()
    found = {path.name: path.read_text(encoding="utf-8") for path in TARGET.glob("*_pb2*.py*")}
    stale = sorted(name for name in wanted.keys() | found.keys() if wanted.get(name) != found.get(name))
    if check and stale:
        sys.exit(f"out of date: {', '.join(stale)}\nRun: python protos/generate.py")
    for name in stale:
        if name in wanted:
            (TARGET / name).write_text(wanted[name], encoding="utf-8")
        else:
            (TARGET / name).unlink()


if __name__ == "__main__":
    main()
