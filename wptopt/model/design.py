"""One design, as a front to the batch evaluation."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wptopt.arrays import Complexes, Floats
from wptopt.diagnostics import Diagnostic
from wptopt.model import checks
from wptopt.model.coil import Coil
from wptopt.model.engine import evaluation, metrics, single
from wptopt.model.engine.batch import Batch, Outcome
from wptopt.model.engine.cost import seconds_per_design
from wptopt.model.geometry.coils import Coils
from wptopt.model.geometry.pose import POSE_UNITS, Pose
from wptopt.model.link import Link
from wptopt.model.rows import distinct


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

    def evaluate(self, names: Iterable[str] | None = None) -> tuple[dict[str, float], list[Diagnostic]]:
        """Values and diagnostics of `names`, or of all metrics. Raises `DesignError` if it cannot be built."""
        return single.evaluate(self._batch, self.available_metrics() if names is None else names)

    def metric(self, name: str) -> float:
        """One metric; its doubts are emitted as `ModelWarning`."""
        return single.metric(self._batch, name)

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
        return np.concatenate(single.read(batch, lambda states: states.impedance))

    def tuned_link(self) -> Link | None:
        """The link with every component and the load filled in, as tuned at the nominal pose."""
        return self._tuned_link

    def flux_density(self, points: ArrayLike) -> tuple[Complexes, list[Diagnostic]]:
        """B (T) at `points` (..., 3), as DC values or RMS phasors and NaN inside a conductor, and its diagnostics."""
        return single.flux_density(self._batch, points)

    def checked_flux_density(self, points: ArrayLike) -> NDArray[Any]:
        """`flux_density`, real at DC, with its doubts emitted as `ModelWarning`."""
        return single.checked_flux_density(self._batch, points)

    def check(self) -> None:
        """Raise `DesignError` if the coils touch, nominally or within the envelope."""
        evaluation.prepare(self._batch, explain=False).faults.check()

    @cached_property
    def _tuned_link(self) -> Link | None:
        return single.read(self._batch, lambda states: states.ledger.tuned_links[0])[0] if self.link else None

    @cached_property
    def _batch(self) -> Batch:
        coils = (self.tx,) if self.rx is None else (self.tx, self.rx)
        deviations = np.array([[self.envelope.get(key, (0.0, 0.0)) for key in POSE_UNITS]], dtype=float)
        batches = [Coils.of(coil, coil.inductance_model) for coil in coils]
        return replace(
            Batch.of_one(batches, [coil.current for coil in coils], self.pose, self.frequency),
            links=[self.link] if self.link else [],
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
