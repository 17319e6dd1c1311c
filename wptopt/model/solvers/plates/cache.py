"""One store, bounded in bytes, for everything that depends on the plates alone.

Results never keep a stored object: they keep its arguments and ask again, so that dropping it frees its memory.
"""

from __future__ import annotations

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, NamedTuple, ParamSpec, Protocol, TypeVar

MAX_BYTES = 320 * 2**20
_OVERHEAD = 2**15  # Python objects and small arrays that an entry does not count


class _Sized(Protocol):
    @property
    def nbytes(self) -> int: ...


_Arguments = ParamSpec("_Arguments")
_Value = TypeVar("_Value", bound=_Sized)


class _Entry(NamedTuple):
    value: Any
    nbytes: int


class _Store:
    def __init__(self) -> None:
        self.entries: OrderedDict[Hashable, _Entry] = OrderedDict()
        self.nbytes = 0
        self.lock = threading.RLock()

    def get(self, key: Hashable, build: Callable[[], _Sized]) -> Any:
        with self.lock:
            if (entry := self.entries.get(key)) is not None:
                self.entries.move_to_end(key)
                return entry.value
            value = build()
            size = value.nbytes + _OVERHEAD
            self.entries[key] = _Entry(value, size)
            self.nbytes += size
            while self.nbytes > MAX_BYTES and len(self.entries) > 1:
                _, least_recent = self.entries.popitem(last=False)
                self.nbytes -= least_recent.nbytes
            return value

    def clear(self) -> None:
        with self.lock:
            self.entries.clear()
            self.nbytes = 0


STORE = _Store()


def stored(build: Callable[_Arguments, _Value]) -> Callable[_Arguments, _Value]:
    """Keep the results of `build`, by its positional arguments, until newer ones need the room."""

    @wraps(build)
    def fetch(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Value:
        value: _Value = STORE.get((build, args), lambda: build(*args, **kwargs))
        return value

    return fetch
