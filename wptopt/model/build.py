"""From the keys of a design file, as SI numbers or arrays of them, to a batch of designs."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, TypeVar

import numpy as np

from wptopt.arrays import Floats, Ints
from wptopt.errors import DesignError
from wptopt.model.checks import Faults, one_of
from wptopt.model.coil import from_batch
from wptopt.model.conductors import Conductor, Litz, Trace, Wire
from wptopt.model.design import Design
from wptopt.model.engine import evaluation, metrics
from wptopt.model.engine.batch import SIDES, Batch, Outcome
from wptopt.model.geometry import shapes
from wptopt.model.geometry.coils import Coils
from wptopt.model.geometry.pose import POSE_UNITS, Pose
from wptopt.model.geometry.winding import lay_out
from wptopt.model.link import Link
from wptopt.model.plate import Plate
from wptopt.model.rows import distinct

Tree = Mapping[str, Any]
_Part = TypeVar("_Part")
_NO_CONDUCTOR: Conductor = Wire(1e-9)
_NO_BACKING: tuple[Plate, ...] = ()
_CONDUCTORS: dict[str, Callable[..., Conductor]] = {"wire": Wire, "litz": Litz, "trace": Trace}


@dataclass(frozen=True, eq=False, kw_only=True)
class Designs(Batch):
    """A batch that evaluates itself and hands out single designs."""

    def available_metrics(self) -> list[str]:
        """The metrics worth showing."""
        return metrics.available(self)

    def evaluate(self, names: Iterable[str], explain: bool = False) -> Outcome:
        """The metrics called `names`. With `explain`, also each design's error or warnings."""
        return evaluation.evaluate(self, names, explain=explain)

    def design(self, row: int) -> Design:
        """One design. Raises `DesignError` if it cannot be built."""
        self._all_faults.check(row)
        tx, *rx = (
            from_batch(coils, self.index[row, side], float(self.currents[row, side]))
            for side, coils in enumerate(self.coils)
        )
        deviations = [] if self.envelope is None else zip(POSE_UNITS, *self.envelope[row].tolist(), strict=True)
        envelope = {key: (low, high) for key, low, high in deviations if low or high or key == "gap"}
        return Design(
            tx,
            rx[0] if rx else None,
            Pose(*self.poses[row].tolist()),
            frequency=float(self.frequency[row]) or None,
            link=self.links[self.link_index[row]] if self.links else None,
            envelope={key: ends for key, ends in envelope.items() if any(ends)} or envelope,
            probes={name: tuple(points[row].tolist()) for name, points in self.probes.items()},
        )

    @cached_property
    def _all_faults(self) -> Faults:
        return evaluation.prepare(self, explain=False).faults


def build(tree: Tree, count: int, *, tuning: Link | None = None) -> Designs:
    """The designs that `tree` describes; any number in it may be an array of `count`.

    A fault of structure raises `DesignError`. Rows that cannot be built are only marked. `tuning` is as in `Batch`.
    """
    _check_structure(tree)
    faults = Faults(count)
    sides = [side for side in SIDES if side in tree]
    coils, index = zip(*(_coils(side, tree[side], faults) for side in sides), strict=True)
    links: list[Link] = []
    link_index = np.zeros(count, dtype=np.int64)
    if "link" in tree:
        links, link_index = _parts("link", tree["link"], faults, lambda keys: _construct(Link, keys), Link(power=1))
    envelope = None
    if "envelope" in tree:
        ends = [tree["envelope"].get(key, (0.0, 0.0)) for key in POSE_UNITS]
        envelope = np.stack([_table([pair[end] for pair in ends], count) for end in (0, 1)], axis=1)
    return Designs(
        coils=coils,
        index=np.stack(index, axis=1),
        currents=_table([tree[side].get("current", 1.0) for side in sides], count),
        poses=_table([tree.get(key, 0.0) for key in POSE_UNITS], count),
        frequency=np.full(count, tree.get("frequency", 0.0), dtype=float),
        faults=faults,
        links=links,
        link_index=link_index,
        tuning=tuning,
        envelope=envelope,
        probes={name: _table(point, count) for name, point in tree.get("probes", {}).items()},
    )


def _check_structure(tree: Tree) -> None:
    if "tx" not in tree:
        raise DesignError("tx", "is missing; a design needs at least this coil")
    if "rx" not in tree:
        for key in (*POSE_UNITS, "envelope", "link"):
            if key in tree:
                raise DesignError(key, "needs a second coil; add rx, or remove this key")
    elif "gap" not in tree:
        raise DesignError("gap", "is missing; give the distance between the coils' mid-planes, such as gap: 10 mm")
    if "link" in tree:
        if "frequency" not in tree:
            raise DesignError("link", "needs a frequency; add one, such as frequency: 85 kHz")
        for side in SIDES:
            if "current" in tree[side]:
                raise DesignError(f"{side}.current", "cannot be given with link, which sets the currents; remove it")


def _table(columns: list[Any], count: int) -> Floats:
    table = np.empty((count, len(columns)))
    for place, column in enumerate(columns):
        table[:, place] = column
    return table


def _arrays(tree: Any) -> Iterator[Floats]:
    if isinstance(tree, np.ndarray):
        yield tree
    elif isinstance(tree, dict | list | tuple):
        for branch in tree.values() if isinstance(tree, dict) else tree:
            yield from _arrays(branch)


def _select(tree: Any, rows: Ints | int) -> Any:
    """`tree` with every array cut down to `rows`; one row gives plain numbers."""
    if isinstance(tree, np.ndarray):
        return tree[rows].item() if isinstance(rows, int) else tree[rows]
    if isinstance(tree, dict):
        return {key: _select(branch, rows) for key, branch in tree.items()}
    return [_select(branch, rows) for branch in tree] if isinstance(tree, list | tuple) else tree


def _parts(key: str, tree: Any, faults: Faults, make: Callable[[Any], _Part], spare: _Part) -> tuple[list[_Part], Ints]:
    """The distinct objects that `make` builds from the rows of `tree`, and which one each row has.

    Rows that are refused get a stand-in: one that was built, or else `spare`.
    """
    arrays = list(_arrays(tree))
    firsts, index = distinct(len(faults.amount), *arrays)
    parts: dict[int, _Part] = {}
    for place, row in enumerate(firsts.tolist()):
        try:
            parts[place] = make(_select(tree, row))
        except DesignError as error:
            if not arrays or isinstance(error, _StructureError):
                raise error.under(key) from None
            faults.refuse(np.flatnonzero(index == place), error.under(key))
    spare = next(iter(parts.values()), spare)
    return [parts.get(place, spare) for place in range(len(firsts))], index


class _StructureError(DesignError):
    """A missing or surplus key, which no value of a variable can mend."""


@cache
def _parameters(kind: Callable[..., Any]) -> dict[str, bool]:
    """Each keyword of `kind`, and whether it is required."""
    return {name: each.default is each.empty for name, each in inspect.signature(kind).parameters.items()}


def _construct(kind: Callable[..., _Part], keys: Tree) -> _Part:
    parameters, name = _parameters(kind), kind.__name__.lower()
    for key in keys:
        if key not in parameters:
            raise _StructureError(key, f"does not apply to a {name}, which takes {', '.join(parameters)}")
    for key, required in parameters.items():
        if required and key not in keys:
            needed = ", ".join(key for key, required in parameters.items() if required)
            raise _StructureError(key, f"is missing; a {name} needs {needed}")
    return kind(**keys)


def _conductor(keys: dict[str, Any]) -> Conductor:
    if "type" not in keys:
        raise _StructureError("type", f"is missing; give {', '.join(_CONDUCTORS)}")
    return _construct(_CONDUCTORS[one_of("type", keys.pop("type"), _CONDUCTORS)], keys)


def _backing(plates: list[Tree]) -> tuple[Plate, ...]:
    built = []
    for place, keys in enumerate(plates):
        try:
            built.append(_construct(Plate, keys))
        except DesignError as error:
            raise type(error)(*error.under(str(place)).args) from None
    return tuple(built)


def _coils(side: str, tree: Tree, faults: Faults) -> tuple[Coils, Ints]:
    """One side's distinct, buildable coils, and which one each row has."""
    keys = {key: value for key, value in tree.items() if key != "current"}
    firsts, index = distinct(len(faults.amount), *_arrays(keys))
    keys, own = _select(keys, firsts), Faults(len(firsts))
    try:
        if "conductor" not in keys:
            raise DesignError("conductor", "is missing; add one, such as conductor: {type: wire, diameter: 1 mm}")
        shape = one_of("shape", keys.get("shape", "circle"), shapes.FLATS)
        conductors, conductor_index = _parts("conductor", keys["conductor"], own, _conductor, _NO_CONDUCTOR)
        backings, backing_index = _parts("backing", keys.get("backing", []), own, _backing, _NO_BACKING)
        width = np.array([conductor.width for conductor in conductors], dtype=float)[conductor_index]
        with np.errstate(all="ignore"):
            winding, model = lay_out(keys, shape, width, own), keys.get("inductance_model", "turn_sum")
            coils = Coils(shape, model, winding, conductors, conductor_index, backings, backing_index)
            coils.check(own, keys)
    except DesignError as error:
        raise error.under(side) from None
    faults.include(own, index, side)
    sound = own.amount == 0
    if sound.all():
        return coils, index
    return coils.take(np.flatnonzero(sound)), np.where(sound, np.cumsum(sound) - 1, 0)[index]
