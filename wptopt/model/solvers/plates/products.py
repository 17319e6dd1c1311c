"""Products of real matrices with arrays that may be complex.

NumPy would make the matrix complex first. Viewing each complex number as two real ones halves the work instead.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from wptopt.arrays import Floats

Numbers = NDArray[Any]
"""Real while all plates are lossless, else complex."""


def real_times(matrix: Floats, array: Numbers) -> Numbers:
    """matrix @ array."""
    product: Numbers = (matrix @ np.ascontiguousarray(array).view(float)).view(array.dtype)
    return product


def along_both(first: Floats, second: Floats, array: Numbers) -> Numbers:
    """Apply `first` (sectors, p, i) and `second` (sectors, q, j) to the outer axes of `array` (sectors, i, ..., j)."""
    sectors, i, *middle, j = array.shape
    half = real_times(first, array.reshape(sectors, i, -1)).reshape(sectors, -1, j)
    one_by_one = second.shape[1:] == (1, 1)  # on a polar grid, where a plain product is quicker
    whole: Numbers = half * second if one_by_one else half @ second.mT
    return whole.reshape(sectors, first.shape[1], *middle, -1)
