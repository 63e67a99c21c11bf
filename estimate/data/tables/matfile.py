"""MATLAB's and Octave's variables, as Dynare reads them: a vector for each observable."""

import re
import warnings
from collections.abc import Mapping, Sequence
from io import BytesIO
from typing import Any

import numpy as np
import pandas as pd

from estimate.data.dates import PLAIN, readings
from estimate.data.files import decode
from estimate.data.messages import quoted
from estimate.data.names import match_names
from estimate.data.tables.sheet import MOST_CELLS, Table, check_size, label
from estimate.data.tables.timeline import names_dates, regular_calendar
from estimate.errors import DataError

_NUMERIC = re.compile(r"double|single|logical|u?int\d+")
_DSERIES = ("INIT__", "NAMES__", "DATA__")  # how Dynare's dseries saves itself

Variables = dict[str, Any]  # an array, a text or a list of texts; None for anything else


def read_mat(content: bytes, wanted: Sequence[str] | None) -> Variables:
    """The variables of a .mat file. Those that cannot be wanted are named, and not unpacked."""
    try:
        if content.startswith(b"#"):
            return _octave_text(decode(content))
        read = _hdf5 if content.startswith(b"MATLAB 7.3") else _binary
        with warnings.catch_warnings(action="ignore"):
            return read(content, wanted)
    except DataError:
        raise
    except Exception as error:  # the readers raise all kinds at a damaged file
        raise DataError(
            f"this is not a readable MATLAB file ({quoted(error)}). Save it again with save -v7."
        ) from None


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
    spare = {name: value for name, value in variables.items() if name not in wanted}
    return Table(pd.DataFrame(columns, _index(spare, length)).sort_index())


def _is_needed(name: str, wanted: Sequence[str] | None) -> bool:
    asked = not wanted or name.casefold() in {other.casefold() for other in wanted}
    return asked or name in _DSERIES or names_dates(name)


def _binary(content: bytes, wanted: Sequence[str] | None) -> Variables:
    from scipy.io import loadmat, whosmat

    listed = whosmat(BytesIO(content))
    sizes = {
        name: int(np.prod(shape))
        for name, shape, kind in listed
        if _is_needed(name, wanted) and (_NUMERIC.fullmatch(kind) or name in _DSERIES)
    }
    check_size(0, sum(sizes.values()))
    loaded = loadmat(BytesIO(content), variable_names=list(sizes))
    variables: Variables = {name: loaded.get(name) for name, _, _ in listed}
    if "INIT__" in sizes:
        variables["INIT__"] = str(loaded["INIT__"].item())
    if "NAMES__" in sizes:
        variables["NAMES__"] = [str(np.squeeze(name)).strip() for name in loaded["NAMES__"].flat]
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


def _octave_text(text: str) -> Variables:
    """What Octave's `save` writes by default: a few lines of comments, then the rows."""
    variables: Variables = {}
    for block in re.split(r"^# name: ", text, flags=re.MULTILINE)[1:]:
        name, *lines = block.strip().split("\n")
        rows = [line.replace("NA", "NaN").split() for line in lines if not line.startswith("#")]
        is_matrix = "# type: matrix" in lines and not any("# ndims" in line for line in lines)
        variables[name] = np.array([row for row in rows if row], float) if is_matrix else None
    return variables


def _dseries_columns(variables: Variables) -> Variables:
    data, names = variables.get("DATA__"), variables.get("NAMES__")
    if isinstance(data, np.ndarray) and isinstance(names, list) and data.shape[1:] == (len(names),):
        return dict(zip(names, data.T, strict=True))
    return {}


def _is_vector(value: object) -> bool:
    return isinstance(value, np.ndarray) and 0 < value.size == max(value.shape, default=1)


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


def _index(variables: Variables, length: int) -> pd.Index:
    """Dates from dseries' INIT__, or from a vector with a name such as `time`."""
    start = variables.get("INIT__")
    if isinstance(start, str) and (stamp := readings(start).get(PLAIN)) and stamp.frequency != "D":
        return pd.period_range(stamp.day, periods=length, freq=stamp.frequency)
    for name, value in variables.items():
        if names_dates(name) and _is_vector(value) and value.size == length:
            index = regular_calendar([label(float(number.real)) for number in value.flat])
            if index is not None:
                return index
    return pd.RangeIndex(1, length + 1)
