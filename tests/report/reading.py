"""A report, read back without a browser."""

import base64
import gzip
import html
import io
import json
import re

import numpy as np
import pandas as pd


class Page:
    def __init__(self, path):
        self.source = path.read_text(encoding="utf-8")

    def text(self, id=None):
        """The words of the page, from the element with this id on."""
        body = self.source[self.source.index(f'id="{id}"' if id else "<body") :]
        body = re.sub(r"(?s)<script.*?</script>|<[^>]*>", "", body.partition(">")[2])
        return " ".join(html.unescape(body).split())

    def table(self, name):
        """What the table's CSV button gives."""
        link = re.search(rf'download="{name}.csv" href="[^,]*,([^"]*)"', self.source)
        return pd.read_csv(io.BytesIO(base64.b64decode(link[1])), index_col=0)

    def panels(self, chart, *options):
        """{title: {layer: y}} for these positions in the chart's controls."""
        outline = json.loads(self._packed("outline"))
        numbers = np.frombuffer(self._packed("numbers"), "<f4")

        def values(start, rows, length):
            return numbers[start : start + rows * length].reshape(rows, length).squeeze()

        panels = outline["charts"][chart]["panels"][",".join(map(str, options))]
        return {p["title"]: {x["name"]: values(*x["y"]) for x in p["layers"]} for p in panels}

    def _packed(self, id):
        return gzip.decompress(base64.b64decode(re.search(f'id="{id}">([^<]*)', self.source)[1]))
