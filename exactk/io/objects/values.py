"""The numbers in an array or a data frame, and what counts as missing."""

from datetime import date, time, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactk.runtime.errors import InputError

_TIMES = (date, time, timedelta, np.datetime64, np.timedelta64)


def is_missing(value: Any) -> bool:
    """None, NaN, NaT, pandas' NA, or a masked cell."""
    if value is None or value is np.ma.masked or type(value).__name__ == "NAType":
        return True
    return not isinstance(value, np.ndarray) and bool(value != value)


def floats(table: Any, votes_in: str) -> NDArray[np.float64]:
    """A row for each vote, with NaN for what is missing."""
    try:
        kinds = {getattr(dtype, "kind", "O") for dtype in getattr(table, "dtypes", "O")}
        if hasattr(table, "isna") and kinds <= set("biuf"):
            table = table.to_numpy(dtype=float, na_value=np.nan)
        cells = np.ma.asarray(table.to_numpy(dtype=object) if hasattr(table, "isna") else table)
        cells = cells.T if votes_in == "columns" else cells
        if cells.dtype.kind in "mM":
            cells = np.ma.masked_where(np.isnat(cells.data), cells.astype(np.int64))
        elif cells.dtype.kind == "O" and cells.ndim == 2:
            cells = np.ma.asarray([_numbers(vote) for vote in cells.tolist()])
        values: NDArray[np.float64] = np.ma.filled(cells.astype(float, copy=False), np.nan)
    except (TypeError, ValueError):
        raise InputError(
            "the table must hold only numbers, in rows of equal length; move labels to the index or drop them"
        ) from None
    if values.ndim != 2:
        raise InputError("the table must have two dimensions; give one row for each vote")
    if not values.size:
        raise InputError("there are no votes; give at least one number")
    return values


def _numbers(vote: list[Any]) -> list[float]:
    """Times compare with each other. One among numbers is a timestamp, and no score."""
    present = [cell for cell in vote if not is_missing(cell)]
    if present and all(isinstance(cell, _TIMES) for cell in present):
        place = {moment: float(i) for i, moment in enumerate(sorted(present), 1)}
        return [np.nan if is_missing(cell) else place[cell] for cell in vote]
    return [np.nan if is_missing(cell) else float(cell) for cell in vote]
