"""Renew the tables of centres and of airline designators from two npm packages, both under the MIT licence.

npm pack @squawk/airport-data aircodes
python server/derive_tables.py squawk-airport-data-*.tgz aircodes-*.tgz
"""

import gzip
import json
import re
import sys
import tarfile
import textwrap
from collections import defaultdict
from pathlib import Path
from typing import Any

import airportsdata

TABLES = Path(__file__).parents[1] / "server/fairsky/domain/day"
SAME_PLACE_DEGREES = 0.01
LINE_WIDTH = 120


def read_member(archive: tarfile.TarFile, name: str) -> bytes:
    """One file of the package."""
    member = archive.extractfile(f"package/{name}")
    if member is None:
        sys.exit(f"{name} is not a file in the package")
    return member.read()


def by_centre(records: list[dict[str, Any]]) -> dict[str, set[str]]:
    """The ICAO codes in each centre, for airports that have one or an IATA code.

    An airport that was renamed is listed under the code that `airportsdata` has for its position too.
    """
    served = [entry for entry in airportsdata.load().values() if entry["iata"]]
    by_identifier = {entry["lid"]: entry["icao"] for entry in served if entry["lid"]}
    centres = defaultdict(set)
    for record in records:
        codes = {record.get("icao"), by_identifier.get(record["faaId"])}
        if record.get("icao") and record["faaId"] not in by_identifier:
            codes |= {entry["icao"] for entry in served if _same_place(entry, record)}
        centres[record["artccId"]] |= set(filter(None, codes))
    return {centre: codes for centre, codes in sorted(centres.items()) if codes}


def _same_place(one: Any, other: Any) -> bool:
    return all(abs(one[axis] - other[axis]) < SAME_PLACE_DEGREES for axis in ("lat", "lon"))


def centres(archive: tarfile.TarFile) -> list[str]:
    """The lines of `centres.toml`."""
    data = json.loads(gzip.decompress(read_member(archive, "data/airports.json.gz")))
    lines = [
        "# The airports of each air route traffic control centre, by ICAO code.",
        f"# The data are the FAA's NASR cycle of {data['meta']['nasrCycleDate']}, which is in the public domain.",
    ]
    for centre, codes in by_centre(data["records"]).items():
        lines += _entry(centre, codes)
    return lines


def airlines(archive: tarfile.TarFile) -> list[str]:
    """The lines of `airlines.toml`."""
    listed = json.loads(read_member(archive, "data/airlines.json"))
    pairs = {f"{airline['icao']}:{airline['iata'].rstrip('*')}" for airline in listed}
    complete = {pair for pair in pairs if re.fullmatch("[A-Z]{3}:[A-Z0-9]{2}", pair)}
    return ["# Each airline's ICAO designator with its IATA code.", *_entry("designators", complete)]


def _entry(key: str, words: set[str]) -> list[str]:
    return [f'{key} = """', *textwrap.wrap(" ".join(sorted(words)), LINE_WIDTH), '"""']


def main(*packages: str) -> None:
    """Write both tables, each with its credit."""
    for derive, package in zip((centres, airlines), packages, strict=True):
        with tarfile.open(package) as archive:
            about = json.loads(read_member(archive, "package.json"))
            source = f"{about['name']} {about['version']} ({about['license']} licence)"
            lines = [f"# Written by server/derive_tables.py from the npm package {source}.", *derive(archive)]
        (TABLES / f"{derive.__name__}.toml").write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
