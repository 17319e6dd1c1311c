"""One store, bounded in bytes, for everything that depends on the plates alone.

Results never keep a stored object: they keep its arguments and ask again, so that dropping it frees its memory.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from wptopt.model.store import Sized, Store

STORE = Store(320 * 2**20)

_Arguments = ParamSpec("_Arguments")
_Value = TypeVar("_Value", bound=Sized)


def stored(build: Callable[_Arguments, _Value]) -> Callable[_Arguments, _Value]:
    """Keep the results of `build`, by its positional arguments, until newer ones need the room."""

    @wraps(build)
    def fetch(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Value:
        value: _Value = STORE.get((build, args), lambda: build(*args, **kwargs))
        return value

    return fetch
