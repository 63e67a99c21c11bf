"""The Atlanta Fed's workbook of Wu and Xia's (2016) shadow federal funds rate."""

from collections.abc import Sequence

from estimate.data.messages import context
from estimate.data.services import web
from estimate.data.services.download import Download
from estimate.data.tables.formats import read_content
from estimate.errors import DataError

URL = (
    "https://www.atlantafed.org/-/media/Project/Atlanta/FRBA/Documents/datafiles/cqer/research/"
    "wu-xia-shadow-federal-funds-rate/WuXiaShadowRate.xlsx"
)
ID = "WUXIA"


def download(ids: Sequence[str]) -> list[Download]:
    with context("Atlanta Fed"):
        if set(ids) != {ID}:
            raise DataError(f"its one series is {ID}.")
        frame = read_content(web.request(URL), None, sheet="Data").frame
        shadow = [name for name in frame.columns if "shadow" in name.lower()]
        if len(shadow) != 1:
            raise DataError("the workbook does not have one column for the shadow rate.")
    return [Download("atlanta", ID, frame[shadow[0]].dropna(), URL)]
