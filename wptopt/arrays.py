"""Array types, and the decorator that compiles a numerical kernel."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Complexes: TypeAlias = NDArray[np.complex128]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function, *, flags: tuple[str, ...] = ()) -> _Function:
    """Compile `function` with Numba on first use, and keep the machine code on disk.

    Division by zero gives inf or NaN as in NumPy, which also lets loops vectorise. Numba's cache notices edits to a
    kernel's own file only: after changing a kernel that other files call, delete their ``__pycache__``.
    """
    import numba

    options = {"error_model": "numpy", "fastmath": {"contract", *flags}, "nogil": True}
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder to cache in is writable
        return cast(_Function, numba.njit(**options)(function))


def summing_kernel(function: _Function) -> _Function:
    """A `kernel` that may reorder its own additions, so that its sums vectorise too."""
    return kernel(function, flags=("reassoc",))
