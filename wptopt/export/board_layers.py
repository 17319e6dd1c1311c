"""Which of a KiCad board's copper layers a winding takes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from wptopt.errors import InputError

STACK = ("F.Cu", *(f"In{number}.Cu" for number in range(1, 31)), "B.Cu")
"""KiCad's copper layers, front to back."""
_BY_STEM = {name.lower().removesuffix(".cu"): name for name in STACK}


def choose(count: int, asked: str | Iterable[str] | None) -> list[str]:
    """The board's layer for each of a winding's `count` layers, the facing one first.

    `asked` holds KiCad's names, as a list or separated by commas. Without it the layers are neighbours from the
    front on. A board has an even number, so an odd winding leaves B.Cu free.
    """
    if asked is None:
        return list(STACK[:count]) if count % 2 else [*STACK[: count - 1], STACK[-1]]
    words = asked.replace(",", " ").split() if isinstance(asked, str) else asked
    if not isinstance(words, Iterable):
        raise InputError(f"--layers takes the names of copper layers, such as {_example(count)}, not {asked!r}")
    layers = [_named(word) for word in words]
    if len(layers) != count:
        raise InputError(
            f"the coil has {count} layer{'s' * (count > 1)} and --layers names {len(layers)}; "
            f"name one for each, the facing one first, such as {_example(count)}"
        )
    in_order = sorted(set(layers), key=STACK.index)
    if len(in_order) < count:
        twice = next(layer for layer in layers if layers.count(layer) > 1)
        raise InputError(f"--layers names {twice} more than once; each layer of the coil needs its own")
    if layers not in (in_order, in_order[::-1]):
        raise InputError(f"--layers must follow the board's stack from either side, such as {','.join(in_order)}")
    return layers


def faces_back(layers: Sequence[str]) -> bool:
    """Whether a winding on `layers` has the gap on the back of the board."""
    return layers[0] == STACK[-1] or STACK.index(layers[0]) > STACK.index(layers[-1])


def _named(word: object) -> str:
    stem = str(word).strip().lower().removesuffix(".cu")
    if stem not in _BY_STEM:
        raise InputError(f"--layers: {word!r} is no copper layer of KiCad, which has F.Cu, In1.Cu to In30.Cu, and B.Cu")
    return _BY_STEM[stem]


def _example(count: int) -> str:
    return ",".join(choose(count, None))
