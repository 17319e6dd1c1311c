"""A cache that is bounded in bytes."""

from __future__ import annotations

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, Protocol, TypeVar

_OVERHEAD = 2**15  # Python objects and small arrays that an entry does not count


class Sized(Protocol):
    """Whatever can be stored."""

    @property
    def nbytes(self) -> int:
        """Memory held."""


_Value = TypeVar("_Value", bound=Sized)


class _Entry(NamedTuple):
    value: Any
    nbytes: int


class Store:
    """Keeps values until newer ones need the room. One that is larger than `most_bytes` is kept alone."""

    def __init__(self, most_bytes: int) -> None:
        self.most_bytes = most_bytes
        self.entries: OrderedDict[Hashable, _Entry] = OrderedDict()
        self.nbytes = 0
        self._lock = threading.RLock()

    def get(self, key: Hashable, build: Callable[[], _Value], expected_bytes: int = 0) -> _Value:
        """The value of `key`, from `build` if it is not there. Room for `expected_bytes` is made before that."""
        with self._lock:
            value: _Value
            if (entry := self.entries.get(key)) is not None:
                self.entries.move_to_end(key)
                value = entry.value
                return value
            self._shrink(self.most_bytes - expected_bytes, keep=0)
            value = build()
            self.entries[key] = entry = _Entry(value, value.nbytes + _OVERHEAD)
            self.nbytes += entry.nbytes
            self._shrink(self.most_bytes, keep=1)
            return value

    def clear(self) -> None:
        """Drop everything."""
        with self._lock:
            self._shrink(0, keep=0)

    def _shrink(self, most_bytes: int, keep: int) -> None:
        while self.nbytes > most_bytes and len(self.entries) > keep:
            _, least_recent = self.entries.popitem(last=False)
            self.nbytes -= least_recent.nbytes
