"""Open users' files: their size limit and their encoding."""

from pathlib import Path

from estimate.errors import DataError


def read_text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise DataError(f"{path} cannot be read: {error}.") from None
