"""Finding the rows of a batch that are alike, so that each costly thing is done once."""

import numpy as np
from numpy.typing import NDArray

from wptopt.arrays import Bools, Ints


def _sorted(columns: tuple[NDArray[np.generic], ...]) -> tuple[Ints, Bools]:
    """An order that brings equal rows together, and where in it each run of them starts."""
    order = np.lexsort(columns)
    starts = np.zeros(len(order), dtype=bool)
    starts[:1] = True
    for column in columns:
        ordered = column[order]
        starts[1:] |= ordered[1:] != ordered[:-1]
    return order, starts


def distinct(count: int, *columns: NDArray[np.generic]) -> tuple[Ints, Ints]:
    """One row of each distinct kind, and for each of the `count` rows the place of its kind among those."""
    if not columns or count == 1:
        return np.zeros(1, dtype=np.int64), np.zeros(count, dtype=np.int64)
    order, starts = _sorted(columns)
    index = np.empty(count, dtype=np.int64)
    index[order] = np.cumsum(starts) - 1
    return order[starts], index


def groups(*columns: NDArray[np.generic]) -> list[Ints]:
    """The rows, in sets that agree in every column."""
    if len(columns[0]) < 2:
        return [np.zeros(1, dtype=np.int64)] * len(columns[0])
    order, starts = _sorted(columns)
    return np.split(order, np.flatnonzero(starts)[1:])
