"""The text that Octave's `save` writes by default, even into a file named .mat.

Each value is a block: `# name: x`, more `# key: value` lines, and then its rows. The blocks of a
cell's elements or a struct's fields follow its own.
"""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from estimate.data.tables.sheet import check_size

_MATRIX = re.compile(r"(global )?(float )?matrix")
_CONTAINERS = ("struct", "class", "handle")


def read_octave(text: str) -> dict[str, Any]:
    """Matrices, ranges, texts and cells of texts by name; None for anything else."""
    blocks = iter(re.split(r"^# name: ", text, flags=re.MULTILINE)[1:])
    return dict(_variable(block, blocks) for block in blocks)


def _variable(block: str, following: Iterator[str]) -> tuple[str, Any]:
    name, *lines = (line.strip() for line in block.split("\n") if line.strip())
    about = dict(line[2:].split(": ", 1) for line in lines if re.match(r"# \w+: ", line))
    rows = [line for line in lines if not line.startswith("#")]
    kind = about["type"]
    if kind.endswith("cell"):
        shape = rows[0].split() if "ndims" in about else (about["rows"], about["columns"])
        items = _members(math.prod(map(int, shape)), following)
        return name, items if all(isinstance(item, str) for item in items) else None
    if kind.endswith(_CONTAINERS):
        _members(int(about.get("length", 0)), following)
    elif kind.endswith("string"):
        return name, rows[0] if len(rows) == 1 else rows
    elif kind.endswith("range"):
        first, last, step = map(float, rows[0].split()[:3])
        check_size(count := math.floor((last - first) / step + 1e-9) + 1, 0)
        return name, first + step * np.arange(count)
    elif _MATRIX.fullmatch(kind) and "ndims" not in about:
        values = np.array([row.replace("NA", "NaN").split() for row in rows], float)
        return name, values.reshape(int(about["rows"]), int(about["columns"]))
    return name, None


def _members(count: int, following: Iterator[str]) -> list[Any]:
    return [_variable(next(following), following)[1] for _ in range(count)]
