"""FRED, through pandas-datareader. It needs no key."""

import re
from collections.abc import Sequence
from io import StringIO

import pandas as pd
from pandas_datareader.fred import FredReader

from estimate.data.files import decode
from estimate.data.messages import context, quoted
from estimate.data.services import web
from estimate.data.services.download import Download
from estimate.data.tables.sheet import sheet_of
from estimate.data.tables.table import read_sheet
from estimate.errors import DataError

URL = "https://fred.stlouisfed.org/graph/fredgraph.csv"


class _Reader(FredReader):
    """pandas-datareader's reader, on requests that say why they failed."""

    @property
    def url(self) -> str:
        return URL

    def _read_url_as_StringIO(self, url: str, params: object = None) -> StringIO:
        text = decode(web.request(url))
        header = text.partition("\n")[0].strip()
        if header.upper() not in (f"DATE,{self.symbols}", f"OBSERVATION_DATE,{self.symbols}"):
            raise DataError(f"the reply starts with {quoted(header)}, and is not this series.")
        return StringIO(text)


def download(ids: Sequence[str]) -> list[Download]:
    """One request a series: FRED answers a request for several with a ZIP file."""
    return [_download(name) for name in ids]


def _download(name: str) -> Download:
    with context(f"FRED series {name}"):
        if not re.fullmatch(r"[A-Z0-9_]+", name):
            raise DataError("an id has only letters, digits and underscores.")
        # Without both dates, the reader keeps only the last five years.
        reader = _Reader(name, start=pd.Timestamp("1700-01-01"), end=pd.Timestamp("2200-01-01"))
        try:
            frame = reader.read()
        except DataError:
            raise
        except (ValueError, TypeError, KeyError, IndexError, OSError):
            raise DataError("the reply is not a table of dates and values.") from None
        series = read_sheet(sheet_of(frame), [name], header_at=0).frame[name]
    return Download("fred", name, series.dropna(), f"{URL}?id={name}")
