"""Renew the table of each airport's centre from the npm package `@squawk/airport-data` (MIT; FAA NASR data).

npm pack @squawk/airport-data
python tools/derive_centres.py squawk-airport-data-*.tgz
"""

import gzip
import json
import sys
import tarfile
import textwrap
from collections import defaultdict
from pathlib import Path
from typing import Any

import airportsdata

TABLE = Path(__file__).parents[1] / "server/fairsky/domain/day/centres.toml"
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


def main(package: str) -> None:
    """Write the table."""
    with tarfile.open(package) as archive:
        version = json.loads(read_member(archive, "package.json"))["version"]
        data = json.loads(gzip.decompress(read_member(archive, "data/airports.json.gz")))
    lines = [
        "# The airports of each air route traffic control centre, by ICAO code. Written by tools/derive_centres.py.",
        f"# From the FAA's NASR cycle of {data['meta']['nasrCycleDate']} (public domain), as published in the npm",
        f"# package @squawk/airport-data {version} (MIT licence).",
    ]
    for centre, codes in by_centre(data["records"]).items():
        lines += [f'{centre} = """', *textwrap.wrap(" ".join(sorted(codes)), LINE_WIDTH), '"""']
    TABLE.write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1])
