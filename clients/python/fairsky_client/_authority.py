"""The calls by which the authority keeps tokens, programs and rounds."""

import warnings
from collections import defaultdict
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Unpack

from fairsky_client._airline import Changing, Safeguards
from fairsky_client._calls import request_for
from fairsky_client._channel import StrPath
from fairsky_client._reading import Which
from fairsky_client._wire import decode
from fairsky_client.errors import RemoteError
from fairsky_client.records import Outcome, Program, Round, Token, TradingRules
from fairsky_client.v1.programs_pb2 import CreateProgramRequest
from fairsky_client.v1.scenario_pb2 import FileChunk

_CHUNK_BYTES = 1 << 19


class Authority(Changing):
    """All that the authority does but solve."""

    async def issue_token(self, airline: str | None, *, request_id: str = "") -> Token:
        """A new token for an airline, or for the authority if that is None. Its `secret` cannot be read again."""
        role = "authority" if airline is None else "airline"
        reply = await self._call("IssueToken", airline=airline, role=role, request_id=request_id)
        return replace(decode(Token, reply.token), secret=reply.secret)

    async def tokens(self) -> list[Token]:
        """All tokens, without their secrets."""
        return await self._list("ListTokens", Token, "tokens")

    async def revoke_token(self, token: str, *, request_id: str = "") -> Token:
        """End the token that has this id, and the watches that use it."""
        return decode(Token, (await self._call("RevokeToken", token=token, request_id=request_id)).token)

    async def upload(
        self, program: str, folder: StrPath, *, validate_only: bool = False, request_id: str = ""
    ) -> Program:
        """Create a program from a scenario folder. What the server finds doubtful comes as a `UserWarning`."""
        first = request_for("CreateProgram", program=program, validate_only=validate_only, request_id=request_id)
        parts = [first, *_parts(Path(folder)), CreateProgramRequest(last=True)]
        reply = await self._send("CreateProgram", parts, first.request_id)
        for warning in reply.warnings:
            warnings.warn(warning, stacklevel=2)
        return decode(Program, reply.program)

    async def download(self, program: str, folder: StrPath, **which: Unpack[Which]) -> Path:
        """Write a plan folder, with its scenario, into a new or empty `folder`."""
        folder = Path(folder)
        if folder.exists() and any(folder.iterdir()):
            raise FileExistsError(f"{folder} is not empty")
        files = defaultdict(list)
        for reply in await self._send("ExportPlan", request_for("ExportPlan", plan={"program": program, **which})):
            if not (folder / reply.file.name).resolve().is_relative_to(folder.resolve()):
                raise RemoteError(f"the server sent the file {reply.file.name}, which lies outside the folder")
            files[folder / reply.file.name].append(reply.file.data)
        for path, chunks in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(b"".join(chunks))
        return folder

    async def delete(self, program: str, *, base_revision: int = 0, request_id: str = "") -> None:
        """Delete a program with its history, rounds and operations."""
        await self._call("DeleteProgram", program=program, base_revision=base_revision, request_id=request_id)

    async def set_slot(
        self,
        program: str,
        flight: str,
        arrival: datetime,
        *,
        push: bool = False,
        now: datetime | None = None,
        **safeguards: Unpack[Safeguards],
    ) -> Outcome:
        """Land a flight in the period that holds `arrival`, and freeze it there. `push` moves the queue behind it."""
        values = {"flight": flight, "arrival": arrival, "push": push, "now": now}
        return await self._change("ControlFlight", program, safeguards, **values)

    async def freeze(
        self, program: str, flight: str, *, release: bool = False, **safeguards: Unpack[Safeguards]
    ) -> Outcome:
        """Have later stages leave a flight where it is, or release it."""
        return await self._change("ControlFlight", program, safeguards, flight=flight, frozen=not release)

    async def open_round(
        self, program: str, until: datetime | timedelta, rules: TradingRules | None = None, *, request_id: str = ""
    ) -> Round:
        """Open a trading round until a time, or for a while. It then clears by itself."""
        end = {"deadline" if isinstance(until, datetime) else "duration": until}
        reply = await self._call("OpenRound", program=program, rules=rules, request_id=request_id, **end)
        return decode(Round, reply.round)


def _parts(folder: Path) -> list[CreateProgramRequest]:
    parts = []
    for name in "scenario.toml", "flights.csv", "capacities.csv", "flows.csv":
        workbook = (folder / name).with_suffix(".xlsx")
        path = workbook if workbook.exists() and not (folder / name).exists() else folder / name
        if name == "flows.csv" and not path.exists():
            continue
        data = path.read_bytes()
        for start in range(0, len(data) or 1, _CHUNK_BYTES):
            chunk = FileChunk(name=path.name, data=data[start : start + _CHUNK_BYTES])
            parts.append(CreateProgramRequest(files=[chunk]))
    return parts
