"""MATLAB's and Octave's variables, as Dynare reads them: a vector for each observable."""

import re
from collections.abc import Mapping, Sequence
from io import BytesIO
from typing import Any

import numpy as np
import pandas as pd

from estimate.data.dates import PLAIN, readings
from estimate.data.files import decode
from estimate.data.messages import damage
from estimate.data.names import match_names
from estimate.data.tables.octave import read_octave
from estimate.data.tables.sheet import MOST_CELLS, Table, check_size, sheet_of
from estimate.data.tables.table import read_sheet
from estimate.data.tables.timeline import names_dates
from estimate.errors import DataError

_NUMERIC = re.compile(r"double|single|logical|u?int\d+")
_TEXTS = ("char", "cell")
_DSERIES = ("INIT__", "NAMES__", "DATA__")  # how Dynare's dseries saves itself

Variables = dict[str, Any]  # an array, a text or a list of texts; None for anything else


def read_mat(content: bytes, wanted: Sequence[str] | None) -> Variables:
    """The variables of a .mat file. Those that cannot be wanted are named, and not unpacked."""
    with damage("this is not a readable MATLAB file", "Save it again with save -v7."):
        if b"# name: " in content[:1000].replace(b"\0", b""):  # in any encoding
            return read_octave(decode(content))
        return (_hdf5 if content.startswith(b"MATLAB 7.3") else _binary)(content, wanted)


def table_of(variables: Variables, wanted: Sequence[str] | None) -> Table:
    variables = variables | _dseries_columns(variables)
    names = [name for name in variables if not name.endswith("__")]
    wanted = wanted or _series_names({name: variables[name] for name in names})
    places = match_names(wanted, names, noun="variable")
    columns = {
        name: _vector(name, variables[names[at]]) for name, at in zip(wanted, places, strict=True)
    }
    (first, length), *others = ((name, len(values)) for name, values in columns.items())
    for name, other in others:
        if other != length:
            raise DataError(f"'{first}' has {length} values and '{name}' has {other}.")
    dates = {
        name: value if isinstance(value, list) else value.ravel()
        for name, value in variables.items()
        if names_dates(name) and name not in wanted and _length(value) == length
    }
    table = read_sheet(sheet_of(pd.DataFrame(columns | dates)), wanted, header_at=0)
    start = variables.get("INIT__")
    if isinstance(start, str) and (stamp := readings(start).get(PLAIN)) and stamp.frequency != "D":
        index = pd.period_range(stamp.day, periods=length, freq=stamp.frequency)
        return Table(pd.DataFrame(columns, index))
    return table


def _is_needed(name: str, wanted: Sequence[str] | None) -> bool:
    asked = not wanted or name.casefold() in {other.casefold() for other in wanted}
    return asked or _is_label(name)


def _is_label(name: str) -> bool:
    return name in _DSERIES or names_dates(name)


def _binary(content: bytes, wanted: Sequence[str] | None) -> Variables:
    from scipy.io import loadmat, whosmat

    listed = whosmat(BytesIO(content))
    sizes = {
        name: int(np.prod(shape))
        for name, shape, kind in listed
        if _is_needed(name, wanted)
        and (_NUMERIC.fullmatch(kind) or (kind in _TEXTS and _is_label(name)))
    }
    check_size(0, sum(sizes.values()))
    loaded = loadmat(BytesIO(content), variable_names=list(sizes))
    variables: Variables = {name: loaded.get(name) for name, _, _ in listed}
    for name, _, kind in listed:
        if name in sizes and kind in _TEXTS:
            texts = [str(np.squeeze(item)).strip() for item in loaded[name].flat]
            variables[name] = texts[0] if kind == "char" and len(texts) == 1 else texts
    return variables


def _hdf5(content: bytes, wanted: Sequence[str] | None) -> Variables:
    import h5py

    variables: Variables = {}
    room = MOST_CELLS
    with h5py.File(BytesIO(content), "r") as file:
        for name in (name for name in file if not name.startswith("#")):
            variables[name] = None
            if not _is_needed(name, wanted) or not isinstance(
                file.get(name, getlink=True), h5py.HardLink
            ):
                continue
            item = file[name]
            if not isinstance(item, h5py.Dataset) or item.external or item.is_virtual:
                continue
            room -= item.size
            check_size(0, MOST_CELLS - room)
            kind = np.bytes_(item.attrs.get("MATLAB_class", b"")).decode()
            if kind == "char":
                variables[name] = "".join(map(chr, item[()].flat))
            elif _NUMERIC.fullmatch(kind) and "MATLAB_empty" not in item.attrs:
                variables[name] = item[()].T
    return variables


def _dseries_columns(variables: Variables) -> Variables:
    data, names = variables.get("DATA__"), variables.get("NAMES__")
    if isinstance(data, np.ndarray) and isinstance(names, list) and data.shape[1:] == (len(names),):
        return dict(zip(names, data.T, strict=True))
    return {}


def _is_vector(value: object) -> bool:
    return isinstance(value, np.ndarray) and 0 < value.size == max(value.shape, default=1)


def _length(value: Any) -> int:
    return len(value) if isinstance(value, list) else value.size if _is_vector(value) else 0


def _series_names(variables: Mapping[str, Any]) -> list[str]:
    """The vectors of the most common length."""
    sizes = {
        name: value.size
        for name, value in variables.items()
        if _is_vector(value) and value.size > 1 and not names_dates(name)
    }
    if not sizes:
        raise DataError("the file has no vector of numbers.")
    usual = max(sizes.values(), key=list(sizes.values()).count)
    return [name for name, size in sizes.items() if size == usual]


def _vector(name: str, value: Any) -> np.ndarray:
    if not _is_vector(value) or value.dtype.kind not in "fiub":
        raise DataError(f"'{name}' is not a vector of real numbers.")
    check_size(value.size, 0)
    values = value.astype(float).ravel()
    for at in np.flatnonzero(np.isinf(values))[:1]:
        raise DataError(f"value {at + 1} of '{name}' is infinite. Write NaN if it is missing.")
    return values
