"""The decorator that compiles a numerical kernel, and its cache on disk.

The cache only saves time. If it is damaged, stale or cannot be written, the kernel is compiled afresh.
"""

import hashlib
import inspect
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function, *, flags: tuple[str, ...] = (), inner: bool = False) -> _Function:
    """Compile `function` with Numba on first use, and keep the machine code on disk.

    Division by zero gives inf or NaN as in NumPy, which also lets loops vectorise.
    """
    entries = {"no_cfunc_wrapper": True, "no_cpython_wrapper": inner}
    compiled = numba.njit(error_model="numpy", fastmath={"contract", *flags}, nogil=True, **entries)(function)
    with suppress(RuntimeError, OSError):  # no folder to cache in is writable
        compiled._cache = _Cache(function)
    return cast(_Function, compiled)


def inner_kernel(function: _Function) -> _Function:
    """A `kernel` that only other kernels may call. It has no entry from Python, and so compiles sooner."""
    return kernel(function, inner=True)


def summing_kernel(function: _Function) -> _Function:
    """A `kernel` that may reorder its own additions, so that its sums vectorise too."""
    return kernel(function, flags=("reassoc",))


class _Cache(FunctionCache):  # type: ignore[misc]
    """What ``njit(cache=True)`` installs, but a fault of the disk never reaches the caller."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file: Any = _CheckedFiles(self._cache_file, function)

    def save_overload(self, signature: object, result: object) -> None:
        with suppress(Exception):  # a full disk, a folder that is gone, or a damaged index that cannot be replaced
            super().save_overload(signature, result)


class _CheckedFiles:
    """Numba's index and data files of one kernel, with a checksum on each entry.

    Numba runs whatever a data file holds, and notices edits to the kernel's own source file only. The checksum covers
    the machine code, its signature, and the source files of the kernels that it calls.
    """

    def __init__(self, files: Any, function: Callable[..., Any]) -> None:
        self._files = files
        self._function = function
        _source_digest(inspect.getfile(function))  # as it was imported, should it be edited before the first call

    def load(self, key: object) -> object:
        """The entry under `key`, or None if it has to be compiled."""
        try:
            entry = self._files.load(key)
            if entry is not None:
                checksum, code = entry
                if checksum == self._checksum(key, code):
                    return pickle.loads(code)
        except Exception:  # a damaged pickle can raise anything
            self.flush()
        return None

    def save(self, key: object, entry: object) -> None:
        code = dumps(entry)
        self._files.save(key, (self._checksum(key, code), code))

    def flush(self) -> None:
        with suppress(OSError):
            self._files.flush()

    def _checksum(self, key: object, code: bytes) -> bytes:
        sources = sorted({_source_digest(inspect.getfile(function)) for function in _with_callees(self._function)})
        return hashlib.sha256(b"".join([repr(key).encode(), *sources, code])).digest()


def _with_callees(function: Callable[..., Any]) -> list[Callable[..., Any]]:
    """`function` and the kernels that it calls by name, directly or through others."""
    found = [function]
    for caller in found:  # the list grows as it is walked
        for name in _names_in(caller.__code__):
            callee = getattr(caller.__globals__.get(name), "py_func", None)
            if callee is not None and callee not in found:
                found.append(callee)
    return found


def _names_in(code: CodeType) -> set[str]:
    inner = [_names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType)]
    return set(code.co_names).union(*inner)


@cache
def _source_digest(path: str) -> bytes:
    return hashlib.sha256(Path(path).read_bytes()).digest()
