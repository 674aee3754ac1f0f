"""A file as text, whether it is plain or packed, and only if it is within the limits."""

import bz2
import codecs
import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from lzma import LZMAError
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple, NoReturn, cast

from fairsky.domain.errors import Fault, InputError
from fairsky.files.table.charset import encoding_of
from fairsky.files.table.dialect import warn

MEGABYTE = 2**20
MAX_LINE_BYTES = MEGABYTE
MAX_PACKING_RATIO = 200
_RATIO_COUNTS_FROM = 32 * MEGABYTE
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".csv.gz")
_DAMAGE = (EOFError, zipfile.BadZipFile, zlib.error, LZMAError, NotImplementedError, RuntimeError, ValueError)


class Bounds(NamedTuple):
    """The most that a kind of file may hold."""

    megabytes: int
    rows: int


class Text(NamedTuple):
    """An open file, with its line ends as they are, and the number of its lines."""

    stream: IO[str]
    lines: int


def refuse(path: Path, cause: str, row: int | None = None) -> NoReturn:
    """Raise `InputError` for a file that cannot be read any further."""
    raise InputError(Fault(cause, str(path), row)) from None


def locate(path: Path) -> Path:
    """A file of a folder, which may have been saved with other capitals or, if it is a table, in another format."""
    suffixes = _TABLE_SUFFIXES if path.suffix == ".csv" else (path.suffix,)
    try:
        present = {other.name.lower(): other for other in sorted(path.parent.iterdir())}
    except OSError:
        return path
    found, *others = [present[name] for suffix in suffixes if (name := path.stem + suffix) in present] or [path]
    for other in others:
        warn(Fault(f"is left unread, since there is also {found.name}", str(other)))
    return found


@contextmanager
def readable(path: Path) -> Iterator[None]:
    """Turn any failure to open, unpack or decode a file into `InputError`."""
    try:
        yield
    except OSError as error:
        refuse(path, f"cannot be read: {error.strerror or error}")
    except UnicodeError as error:
        found = f" as {error.encoding}" if isinstance(error, UnicodeDecodeError) else ""
        refuse(path, f"cannot be decoded{found}; save it as UTF-8, or name its code page with --encoding")
    except _DAMAGE as error:
        refuse(path, f"is damaged or cut short: {error}")


@contextmanager
def open_text(path: Path, bounds: Bounds) -> Iterator[Text]:
    """Open a plain, gzip, bzip2 or zip file. A first pass, in constant memory, holds it to `bounds`."""
    with ExitStack() as stack:
        with readable(path):
            raw = stack.enter_context(path.open("rb"))
            if not path.is_file():  # a pipe can be read only once
                raw = cast(io.BufferedReader, io.BytesIO(raw.read(bounds.megabytes * MEGABYTE + 1)))
            data = stack.enter_context(_unpacked(path, raw, bounds))
            lines, encoding = _survey(path, raw, data, bounds)
            data.seek(0)
        yield Text(stack.enter_context(io.TextIOWrapper(data, encoding, newline="")), lines)


def check_size(path: Path, size: int, packed: int, bounds: Bounds) -> None:
    """Refuse a file of which `packed` bytes unpack to a `size` that is past the limits."""
    if size > bounds.megabytes * MEGABYTE:
        refuse(path, f"holds more than the limit of {bounds.megabytes:,} MB")
    if size > max(_RATIO_COUNTS_FROM, MAX_PACKING_RATIO * packed):
        refuse(path, f"unpacks to more than the limit of {MAX_PACKING_RATIO} times its own size")


def check_rows(path: Path, lines: int, bounds: Bounds) -> None:
    """Refuse a file with more lines than its bounds allow below a header."""
    if lines > bounds.rows + 1:
        refuse(path, f"has more than the limit of {bounds.rows:,} rows, blank ones included")


def _unpacked(path: Path, raw: IO[bytes], bounds: Bounds) -> IO[bytes]:
    magic = raw.read(4)
    check_size(path, size := raw.seek(0, io.SEEK_END), size, bounds)
    raw.seek(0)
    if magic.startswith(b"\x1f\x8b"):
        return cast(IO[bytes], gzip.open(raw))
    if magic.startswith(b"BZh"):
        return bz2.open(raw)
    if magic == b"\xd0\xcf\x11\xe0":
        refuse(path, "is an old or password-protected Excel workbook; save it as .xlsx or .csv")
    if magic != b"PK\x03\x04":
        return raw
    archive = zipfile.ZipFile(raw)
    files = [file for file in archive.infolist() if not (file.is_dir() or PurePosixPath(file.filename).name[:1] == ".")]
    tables = [file for file in files if file.filename.lower().endswith(".csv")] or files
    if len(tables) != 1:
        refuse(path, f"must hold one table, not {len(tables)}; unpack the one that you want")
    check_size(path, tables[0].file_size, size, bounds)
    return archive.open(tables[0])


def _survey(path: Path, raw: IO[bytes], data: IO[bytes], bounds: Bounds) -> tuple[int, str]:
    """The number of lines, and the encoding."""
    utf8, head, not_utf8 = codecs.getincrementaldecoder("utf-8")(), b"", b""
    size = lines = 0
    while chunk := data.read(MAX_LINE_BYTES):
        ends = chunk.count(b"\n") or chunk.count(b"\r")
        head, size, lines = head or chunk[:64], size + len(chunk), lines + ends
        check_size(path, size, raw.tell(), bounds)
        check_rows(path, lines, bounds)
        if not ends and len(chunk) == MAX_LINE_BYTES:
            refuse(path, f"has a line longer than the limit of {MAX_LINE_BYTES // MEGABYTE} MB", lines + 1)
        if not not_utf8:
            try:
                utf8.decode(chunk, final=len(chunk) < MAX_LINE_BYTES)
            except UnicodeDecodeError:
                not_utf8 = chunk
    return lines, encoding_of(path, head, not_utf8)
