"""The glossary of arguments: one name has one unit and one rule in every formula."""

from collections.abc import Mapping
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from wptopt.arrays import Bools, Floats
from wptopt.errors import InputError

_POSITIVE = {
    "turns": "",
    "permeability": "",
    **dict.fromkeys(("radius", "radius1", "radius2", "radii1", "radii2", "wire_radius"), "m"),
    **dict.fromkeys(("diameter", "outer_diameter", "side", "length", "length1", "length2", "width", "spacing"), "m"),
    "pitch": "m",
}
_ZERO_ALLOWED = {"inner_diameter": "m", "thickness": "m"}
_SIGNED = {
    **dict.fromkeys(("distance", "distance1", "distance2", "offset"), "m"),
    **dict.fromkeys(("current", "current1", "current2"), "A"),
    "angle": "rad",
}
UNITS = _POSITIVE | _ZERO_ALLOWED | _SIGNED
MAX_TERMS = 20_000
_LARGEST = 1e30  # keeps the powers in every formula clear of overflow and underflow

_Choice = TypeVar("_Choice")


def checked(**arguments: ArrayLike) -> tuple[Floats, ...]:
    """The arguments as float arrays of one shape, each held to the rule of its name."""
    arrays = [_array(name, value) for name, value in arguments.items()]
    try:
        return tuple(np.broadcast_arrays(*arrays))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in zip(arguments, arrays, strict=True) if array.ndim)
        raise InputError(f"the arrays' shapes do not broadcast: {shapes}") from None


def _array(name: str, value: ArrayLike) -> Floats:
    try:
        given = np.asarray(value)
    except ValueError:  # ragged lists
        given = np.asarray(None)
    if given.dtype.kind not in "iuf":
        raise InputError(f"{name} must be a real number in SI units, or an array of them, not {value!r:.60}")
    array = given.astype(np.float64, copy=False)
    good, rule = np.isfinite(array), "finite"
    if name in _POSITIVE:
        good, rule = good & (array > 0), "finite and positive"
    elif name in _ZERO_ALLOWED:
        good, rule = good & (array >= 0), "finite and not negative"
    if not good.all():
        raise InputError(f"{name} must be {rule}, not {f'{array[~good].flat[0]:g} {UNITS[name]}'.strip()}")
    if np.any(np.abs(array) > _LARGEST) or (name in _POSITIVE and np.any(array < 1 / _LARGEST)):
        raise InputError(f"{name} must lie between {1 / _LARGEST:g} and {_LARGEST:g} in size; give it in SI units")
    return array


def refuse(impossible: Bools, message: str) -> None:
    """Raise `message` if any element is impossible, naming the first."""
    if np.any(impossible):
        index = ", ".join(str(i) for i in np.argwhere(impossible)[0])
        raise InputError(f"{message} (at index {index})" if index else message)


def choose(name: str, value: str, table: Mapping[str, _Choice]) -> _Choice:
    """The entry of `table` that the option `name` selects."""
    if not isinstance(value, str) or value not in table:
        raise InputError(f"{name} must be one of {', '.join(table)}, not {value!r:.60}")
    return table[value]


def switch(name: str, value: bool) -> bool:
    """An option that is on or off. Text such as "false" would otherwise count as on."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be true or false, not {value!r:.60}")
    return bool(value)


def term_count(terms: int) -> int:
    """A number of terms to sum."""
    if isinstance(terms, bool) or not isinstance(terms, int | np.integer) or not 1 <= terms <= MAX_TERMS:
        raise InputError(f"terms must be a whole number from 1 to {MAX_TERMS}, not {terms!r:.60}")
    return int(terms)
