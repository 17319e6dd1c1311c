"""One design, as a front to the batch evaluation."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wptopt.arrays import Complexes, Floats
from wptopt.errors import DesignError, ModelWarning
from wptopt.model import checks
from wptopt.model.coil import Coil, as_batch
from wptopt.model.engine import evaluation, metrics, probes, validity
from wptopt.model.engine.batch import Batch, Outcome
from wptopt.model.engine.cost import seconds_per_design
from wptopt.model.engine.states import States
from wptopt.model.geometry.pose import POSE_UNITS, Pose
from wptopt.model.link import Link
from wptopt.model.rows import distinct

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Design:
    """One coil or two, with everything else that a design file can hold.

    `envelope` maps keys of the pose to their least and greatest deviation, and `probes` maps names to points.
    """

    tx: Coil
    rx: Coil | None = None
    pose: Pose = field(default_factory=Pose)
    _: KW_ONLY
    frequency: float | None = None
    link: Link | None = None
    envelope: Mapping[str, tuple[float, float]] = field(default_factory=dict, hash=False)
    probes: Mapping[str, tuple[float, float, float]] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        if self.frequency is not None:
            checks.positive("frequency", self.frequency)

    def available_metrics(self) -> list[str]:
        """The metrics worth showing."""
        return metrics.available(self._batch)

    def evaluate(self, names: Iterable[str] | None = None) -> tuple[dict[str, float], list[str]]:
        """Values and warnings of `names`, or of all available metrics. Raises `DesignError` if it cannot be built."""
        outcome = evaluation.evaluate(self._batch, self.available_metrics() if names is None else names, explain=True)
        if outcome.errors[0]:
            raise outcome.errors[0]
        return {name: float(values[0]) for name, values in outcome.values.items()}, list(outcome.warnings[0])

    def metric(self, name: str) -> float:
        """One metric; its warnings are emitted as `ModelWarning`."""
        values, texts = self.evaluate([name])
        emit(texts)
        return values[name]

    def cost(self, names: Iterable[str], new_plates: float = 0.0) -> float:
        """Rough seconds that `names` take for a design like this one within a search. It is not a measurement."""
        known = [metric for metric in map(metrics.lookup, names) if metric is not None]
        return seconds_per_design(self._batch, known, new_plates)

    def scan(self, names: Iterable[str], **varied: ArrayLike) -> Outcome:
        """`names` where keys of the pose, ``frequency`` or ``load`` take the given values; the link's parts are held.

        The values broadcast together, and the results are flat.
        """
        return evaluation.evaluate(self._varied(varied), names, explain=True)

    def impedance(self, frequencies: ArrayLike | None = None) -> Complexes:
        """The impedance matrix (n, ports, ports) in Ω at the design's frequency or at `frequencies`."""
        bare = replace(self, link=None, envelope={})
        batch = bare._batch if frequencies is None else bare._varied({"frequency": frequencies})
        return np.concatenate(_read(batch, lambda states: states.impedance))

    def tuned_link(self) -> Link | None:
        """The link with every component and the load filled in, as tuned at the nominal pose."""
        return self._tuned_link

    def flux_density(self, points: ArrayLike) -> tuple[Complexes, list[str]]:
        """B (T) at `points` (..., 3), as DC values or RMS phasors and NaN inside a conductor, and its warnings."""
        try:
            places = np.asarray(points, dtype=float)
        except (TypeError, ValueError):
            places = np.empty(0)
        if places.shape[-1:] != (3,) or not np.isfinite(places).all():
            raise DesignError("points", "must be finite coordinates in metres, in an array of shape (..., 3)")

        def read(states: States) -> tuple[Complexes, list[str]]:
            field = probes.flux_density(states, places.reshape(1, -1, 3))
            validity.review(states)
            return field.reshape(places.shape), list(states.ledger.warnings()[0])

        return _read(self._batch, read, explain=True)[0]

    def checked_flux_density(self, points: ArrayLike) -> NDArray[Any]:
        """`flux_density`, real at DC, with its warnings emitted as `ModelWarning`."""
        field, texts = self.flux_density(points)
        if np.isnan(field).any():
            texts.append("some points lie inside a conductor, where the field is not modelled; they give NaN")
        emit(texts)
        return field if self.frequency else field.real

    def check(self) -> None:
        """Raise `DesignError` if the coils touch, nominally or within the envelope."""
        evaluation.prepare(self._batch, explain=False).faults.check()

    @cached_property
    def _tuned_link(self) -> Link | None:
        return _read(self._batch, lambda states: states.ledger.tuned_links[0])[0] if self.link else None

    @cached_property
    def _batch(self) -> Batch:
        coils = (self.tx,) if self.rx is None else (self.tx, self.rx)
        deviations = np.array([[self.envelope.get(key, (0.0, 0.0)) for key in POSE_UNITS]], dtype=float)
        return Batch(
            coils=tuple(as_batch(coil) for coil in coils),
            index=np.zeros((1, len(coils)), dtype=np.int64),
            currents=np.array([[coil.current for coil in coils]], dtype=float),
            poses=np.array([self.pose], dtype=float),
            frequency=np.array([self.frequency or 0.0], dtype=float),
            faults=checks.Faults(1),
            links=[self.link] if self.link else [],
            link_index=np.zeros(1, dtype=np.int64),
            envelope=deviations.transpose(0, 2, 1) if self.envelope else None,
            probes={name: np.array([point], dtype=float) for name, point in self.probes.items()},
        )

    def _varied(self, varied: Mapping[str, ArrayLike]) -> Batch:
        allowed = [*(POSE_UNITS if self.rx else ()), "frequency", *(["load"] if self.link else ())]
        arrays = np.broadcast_arrays(*(np.asarray(values, dtype=float) for values in varied.values()))
        columns: dict[str, Floats] = dict(zip(varied, (array.ravel() for array in arrays), strict=True))
        for key, column in columns.items():
            checks.one_of("a varied key", key, allowed)
            for value in (column.min(initial=np.inf), column.max(initial=-np.inf)):
                (checks.number if key in POSE_UNITS else checks.positive)(key, value)
        rows = np.zeros(arrays[0].size if arrays else 1, dtype=np.int64)
        one = self._batch
        poses, links, link_index = one.poses.take(rows, axis=0), one.links, rows
        for column_number, key in enumerate(POSE_UNITS):
            poses[:, column_number] = columns.get(key, self.pose[column_number])
        if self.link and "load" in columns:
            firsts, link_index = distinct(len(rows), columns["load"])
            links = [replace(self.link, load=float(load)) for load in columns["load"][firsts]]
        return Batch(
            coils=one.coils,
            index=one.index.take(rows, axis=0),
            currents=one.currents.take(rows, axis=0),
            poses=poses,
            frequency=columns.get("frequency", one.frequency[rows]),
            faults=checks.Faults(len(rows)),
            links=links,
            link_index=link_index,
            tuning=self.tuned_link(),
            envelope=None if one.envelope is None else one.envelope[rows],
            probes={name: points[rows] for name, points in one.probes.items()},
        )


def emit(texts: Iterable[str]) -> None:
    """Issue `texts` as `ModelWarning`s that point at the first line outside this package."""
    import inspect

    package, level, frame = str(Path(__file__).parents[2]), 1, inspect.currentframe()
    while frame and (frame.f_code.co_filename.startswith(package) or frame.f_code.co_filename.endswith("functools.py")):
        level, frame = level + 1, frame.f_back
    for text in texts:
        warnings.warn(text, ModelWarning, stacklevel=level)


def _read(batch: Batch, read: Callable[[States], _Result], *, explain: bool = False) -> list[_Result]:
    """`read` of the designs in their nominal poses, some at a time. The first fault among them is raised."""
    with np.errstate(all="ignore"):
        ledger = evaluation.prepare(replace(batch, envelope=None), explain=explain)
        found = [read(states) for states in evaluation.nominal_states(ledger, tune=True)]
    ledger.faults.check(int(np.argmax(ledger.faults.amount > 0)))
    return found
