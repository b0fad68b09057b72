"""Arrays and data frames on their way to and from the compiled part."""

import datetime
import decimal
import numbers
import re
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cedent._errors import invalid

Array: TypeAlias = NDArray[np.float64]


def from_bytes(data: bytes) -> Array:
    """An array of its own with these doubles."""
    return np.frombuffer(data, dtype=np.float64).copy()


def doubles_of(argument: ArrayLike) -> Array:
    """An array of doubles, in which a masked entry is NaN and so will be refused."""
    if isinstance(argument, np.ma.MaskedArray):
        argument = np.where(np.ma.getmaskarray(argument), np.nan, argument.data)
    return np.asarray(argument, dtype=np.float64)


def elementwise(function: Callable[[bytes], bytes], argument: ArrayLike) -> Any:
    """Apply a compiled function to a number, or to an array of any shape."""
    array = doubles_of(argument)
    values = from_bytes(function(array.tobytes()))
    return values.reshape(array.shape) if array.ndim else float(values[0])


def is_frame(value: object) -> bool:
    """Whether this is a table of pandas, Polars or Arrow, or a NumPy array with fields."""
    if isinstance(value, np.ndarray):
        return value.dtype.names is not None
    return hasattr(type(value), "columns") and hasattr(type(value), "__getitem__")


def collected(value: Any) -> Any:
    """A lazy frame of Polars as the frame that it stands for, and any other value as it is."""
    return value.collect() if type(value).__name__ == "LazyFrame" else value


def rows_of(frame: Any) -> list[dict[str, Any]]:
    """Each row of a table, without its empty cells."""
    if isinstance(frame, np.ndarray):
        rows = [dict(zip(frame.dtype.names or (), row, strict=True)) for row in frame.tolist()]
    elif hasattr(type(frame), "to_pylist"):
        rows = frame.to_pylist()
    else:
        rows = frame.to_dicts() if hasattr(type(frame), "to_dicts") else frame.to_dict("records")
    return [{key: cell for key, cell in row.items() if not is_empty(cell)} for row in rows]


def is_column(value: object) -> bool:
    """Whether this is an array or a column of a data frame."""
    return hasattr(type(value), "__array__") and not isinstance(value, np.generic)


def is_empty(cell: Any) -> bool:
    """Whether a cell of a data frame holds nothing."""
    # pandas' NA and NaT are known by name, since pandas may not be installed.
    if cell is None or type(cell).__name__ in ("NAType", "NaTType"):
        return True
    return isinstance(cell, (float, np.floating)) and bool(np.isnan(cell))


def _text(cell: Any) -> str:
    if is_empty(cell):
        return ""
    return cell.isoformat()[:10] if isinstance(cell, datetime.date) else str(cell)


def _has_comma_in_number(text: str) -> bool:
    """Whether the last mark among the digits is a comma, which may then be the decimal one."""
    return re.fullmatch(r"\D{0,4}[\d.' ]+,\d+\D{0,4}", text.strip()) is not None


def _has_time_zone(column: Any) -> bool:
    """Whether this is a column of Polars or Arrow with times in a zone."""
    sort = getattr(column, "dtype", getattr(column, "type", None))
    return bool(getattr(sort, "time_zone", None) or getattr(sort, "tz", None))


def _has_booleans(column: Any) -> bool:
    if isinstance(column, (list, tuple)):
        return not {bool, np.bool_}.isdisjoint(map(type, column))
    sort = getattr(column, "dtype", getattr(column, "type", ""))
    return str(sort).lower() in ("bool", "boolean")


def _cells(column: Any, key: str) -> bytes | list[str]:
    """Numbers as the bytes of doubles, with NaN for an empty cell, and all else as text."""
    if isinstance(column, np.ma.MaskedArray):
        column = column.tolist()  # A masked cell becomes None.
    elif _has_time_zone(column):
        # NumPy would move these to UTC, and a claim on New Year's night into another year.
        column = column.to_pylist() if hasattr(column, "to_pylist") else column.to_list()
    elif str(getattr(column, "dtype", "")) in ("Int128", "UInt128"):
        column = column.to_list()  # Polars has no array for these.
    try:
        array = np.asarray(column)
    except ValueError as error:
        raise invalid(key, f"is not a column of amounts: {error}") from None
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        raise invalid(key, f"must have one dimension, and has the shape {array.shape}")
    if array.dtype.kind in "fiub":
        doubles = array.astype(np.float64, copy=False)
        if array.dtype.kind in "iu" and np.any(np.abs(doubles) >= 2**53):
            return [str(cell) for cell in array.tolist()]  # Doubles would merge such identifiers.
        return doubles.tobytes()
    if array.dtype.kind == "M":
        days = np.datetime_as_string(array.astype("datetime64[D]"))
        return ["" if day == "NaT" else day for day in days.tolist()]
    if array.dtype.kind == "m":
        return [str(span) for span in array]
    cells = array.tolist()
    if all(isinstance(cell, (numbers.Real, decimal.Decimal)) or is_empty(cell) for cell in cells):
        return np.array([np.nan if is_empty(cell) else float(cell) for cell in cells]).tobytes()
    has_floats = any(isinstance(cell, float) and not is_empty(cell) and cell % 1 for cell in cells)
    if has_floats and any(type(cell) is str and _has_comma_in_number(cell) for cell in cells):
        # As text, the number 1.125 beside "2,50" would read as 1125.
        raise invalid(key, "a column mixes numbers with text such as '2,50'; convert it to numbers")
    return [cell if type(cell) is str else _text(cell) for cell in cells]


class Frame:
    """A copy of a table's columns, which stands for a file in a problem."""

    _sort = "frame"

    def __init__(self, source: Any, key: str) -> None:
        source = collected(source)
        named: list[tuple[Any, Any]]
        if isinstance(source, Mapping) or (is_frame(source) and hasattr(type(source), "items")):
            named = list(source.items())
        elif isinstance(source, np.ndarray) and source.dtype.names:
            named = [(name, source[name]) for name in source.dtype.names]
        elif is_frame(source):
            names = source.column_names if hasattr(source, "column_names") else source.columns
            named = [(name, source[name]) for name in names]
        else:
            if _has_booleans(source):
                raise invalid(key, "holds true and false, not amounts; to select, write x[x > 5]")
            name = getattr(source, "name", None)
            named = [(name if isinstance(name, str) and name else "Loss", source)]
        positions = range(1, len(named) + 1)
        if any(name in positions and name != at for at, (name, _) in enumerate(named, start=1)):
            raise invalid(
                key,
                "the columns are numbered, and `column=1` would mean the first and not the one "
                "labelled 1; name them, as with frame.rename(columns=str), or pass one column",
            )
        self.columns = [(str(name), _cells(column, key)) for name, column in named]
