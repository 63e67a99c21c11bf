"""The Census Bureau's annual Business Dynamics Statistics for the whole economy."""

from collections.abc import Sequence
from datetime import date

from estimate.data.messages import context
from estimate.data.services import web
from estimate.data.services.download import Download
from estimate.data.tables.formats import read_content
from estimate.errors import DataError

URL = "https://www2.census.gov/programs-surveys/bds/tables/time-series/{year}/bds{year}.csv"
KNOWN_RELEASE = 2023


def download(ids: Sequence[str]) -> list[Download]:
    """An id is a column of the table, such as estabs_entry_rate."""
    with context("Census Bureau"):
        url, content = _newest_release()
        frame = read_content(content, ids).frame
    return [Download("census", name, frame[name].dropna(), url) for name in ids]


def _newest_release() -> tuple[str, bytes]:
    """A release is named after its last year, and comes out two years later."""
    for year in range(max(date.today().year - 2, KNOWN_RELEASE), KNOWN_RELEASE - 1, -1):
        try:
            return URL.format(year=year), web.request(URL.format(year=year))
        except web.NotFound:
            continue
    raise DataError(f"no release from {KNOWN_RELEASE} on is at its usual address (status 404).")
