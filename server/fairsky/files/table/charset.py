"""Which encoding a text file is in."""

import codecs
import re
from pathlib import Path

from fairsky.domain.errors import Fault
from fairsky.files.table.dialect import current_dialect, warn

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_FOREIGN_CELL = re.compile(rb"[\x80-\xff][^,;\t\r\n]{0,60}")


def encoding_of(path: Path, head: bytes, not_utf8: bytes) -> str:
    """The encoding of a file that begins with `head`. `not_utf8` is a part of it that is not UTF-8, if it has one."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    for encoding, high_bytes in ("utf-16-le", head[1:40:2]), ("utf-16-be", head[0:40:2]):
        if high_bytes.count(0) > 15:
            return encoding
    if not not_utf8 or head.startswith(codecs.BOM_UTF8):
        return "utf-8-sig"
    if given := current_dialect().encoding:
        return given
    cells = list(dict.fromkeys(_FOREIGN_CELL.findall(not_utf8)))[:200]
    encoding = _code_page(b" ".join(cells))
    example = b"".join(cells[:1]).decode(encoding, "replace")
    cause = f"is not UTF-8, and was read as {encoding}, which gives {example!r}; if that is wrong, give --encoding"
    warn(Fault(cause, str(path)))
    return encoding


def _code_page(sample: bytes) -> str:
    """Western European text has accents here and there. Any other script has whole words of high bytes."""
    if not re.search(rb"[\x80-\xff]{4}", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
