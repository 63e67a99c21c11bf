"""Open users' files: their size limit and their encoding."""

import codecs
from pathlib import Path

from estimate.data.messages import context
from estimate.errors import DataError

MEGABYTE = 1_000_000
LARGEST_FILE = 20 * MEGABYTE
MINUS = str.maketrans(dict.fromkeys("−‐‑‒–—﹣－", "-"))  # as word processors write it

_MARKS = {  # UTF-32 first, since its mark begins with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_bytes(path: Path, limit: int = LARGEST_FILE) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except FileNotFoundError:
        raise DataError(f"{path}: there is no such file.") from None
    except OSError as error:
        cause = "it is a folder" if path.is_dir() else error.strerror
        raise DataError(f"{path} cannot be read: {cause}.") from None
    if len(content) > limit:
        raise DataError(
            f"{path} is larger than the limit of {limit // MEGABYTE} MB. "
            "Save only the series that you need."
        )
    if not content.strip():
        raise DataError(f"{path} is empty.")
    return content


def read_text(path: Path) -> str:
    content = read_bytes(path)
    with context(path.name):
        return decode(content)


def decode(content: bytes) -> str:
    """Text with plain line ends.

    What is not Unicode is taken as Windows-1252. Digits are the same in every code page, so a
    wrong guess can garble a name but never a value.
    """
    encoding = _wide_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise DataError(f"the file starts as {encoding.upper()} and is damaged.") from None
        text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    if "\0" in text:
        raise DataError("this is not text, a workbook or a MATLAB file. Export it as CSV.")
    text = text.replace("\ufeff", "").rstrip("\x1a")  # byte-order marks, and DOS's end of file
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:400]
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if head[high::2].count(0) > len(head) / 3 and 0 not in head[low::2]:
            return encoding
    return None
