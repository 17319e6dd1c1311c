"""Two coils in a pose."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wptopt.arrays import Floats
from wptopt.diagnostics import Diagnostic, doubts, merged
from wptopt.errors import DesignError
from wptopt.model import checks
from wptopt.model.coil import Coil
from wptopt.model.design import Design
from wptopt.model.engine.single import emit
from wptopt.model.geometry.pose import POSE_UNITS, Pose
from wptopt.model.link import Link


@dataclass(frozen=True)
class CoilPair:
    """A transmitter and a receiver. The keywords are the keys of a design file, as plain SI numbers.

    A doubtful result comes with a `ModelWarning`; `diagnostics` has advice too. Coils that touch raise `DesignError`.

    Parameters
    ----------
    gap, offset_x, offset_y
        Where rx's centre is, m. The gap runs between the mid-planes of the facing layers.
    rotation, tilt_x, tilt_y
        rx's turn about its centre, rad: first about z, then about the fixed x, then the fixed y.
    frequency
        Hz; DC if absent.
    link
        The circuit that sets the currents, in place of the coils' own.
    envelope
        The least and greatest deviation of keys of the pose, for ``min(...)`` and the other statistics.
    """

    tx: Coil
    rx: Coil
    gap: float
    _: KW_ONLY
    offset_x: float = 0.0
    offset_y: float = 0.0
    rotation: float = 0.0
    tilt_x: float = 0.0
    tilt_y: float = 0.0
    frequency: float | None = None
    link: Link | None = None
    envelope: Mapping[str, tuple[float, float]] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        for side in ("tx", "rx"):
            coil = getattr(self, side)
            if not isinstance(coil, Coil):
                raise DesignError(side, f"must be a Coil, not {coil!r}")
            if self.link is not None and coil.current != 1:
                raise DesignError(f"{side}.current", "cannot be given with link, which sets the currents")
        if self.link is not None and not isinstance(self.link, Link):
            raise DesignError("link", f"must be a Link, not {self.link!r}")
        if self.link is not None and self.frequency is None:
            raise DesignError("link", "needs a frequency")
        if not isinstance(self.envelope, Mapping):
            raise DesignError("envelope", "must map keys of the pose to (least, greatest) deviations")
        object.__setattr__(self, "envelope", {key: _deviations(key, ends) for key, ends in self.envelope.items()})
        self._design.check()

    @cached_property
    def _design(self) -> Design:
        pose = Pose(
            *(checks.number(key, getattr(self, key), -checks.MAX_LENGTH, checks.MAX_LENGTH) for key in POSE_UNITS)
        )
        return Design(self.tx, self.rx, pose, frequency=self.frequency, link=self.link, envelope=dict(self.envelope))

    def metric(self, name: str) -> float:
        """Any metric by its name, such as ``torque_z``, ``tx.quality_factor`` or ``min(efficiency)``."""
        return self._design.metric(name)

    def metrics(self, names: Iterable[str] | None = None) -> dict[str, float]:
        """Several metrics at the cost of one evaluation; by default all that apply."""
        values, diagnostics = self._design.evaluate([names] if isinstance(names, str) else names)
        emit(doubts(diagnostics))
        return values

    def diagnostics(self, names: Iterable[str] | None = None) -> list[Diagnostic]:
        """The doubts and advice that come with some metrics, by default all. Nothing is emitted."""
        return self._design.evaluate([names] if isinstance(names, str) else names)[1]

    def scan(self, name: str, **varied: ArrayLike) -> Floats:
        """A metric where keys of the pose, ``frequency`` or ``load`` take other values, which broadcast together.

        The link's components stay as tuned at the nominal pose. Poses in which the coils touch give NaN and a warning.
        """
        outcome = self._design.scan([name], **varied)
        diagnostics = merged(each for found in outcome.diagnostics for each in found)
        if errors := list(filter(None, outcome.errors)):
            counts = {"count": len(errors), "total": len(outcome.errors)}
            diagnostics.append(Diagnostic.of("unbuildable_points", "scan", **counts, first=f"at {errors[0]}"))
        emit(doubts(diagnostics))
        return outcome.values[name].reshape(np.broadcast_shapes(*(np.shape(each) for each in varied.values())))

    def flux_density(self, points: ArrayLike) -> NDArray[Any]:
        """B (T) at `points` (..., 3) in tx's frame: real at DC, complex RMS phasors with a frequency.

        Points inside a conductor give NaN and a warning.
        """
        return self._design.checked_flux_density(points)

    @cached_property
    def mutual_inductance(self) -> float:
        """M, H."""
        return self.metric("mutual_inductance")

    @cached_property
    def coupling(self) -> float:
        """M / √(L₁L₂), with the sign of M."""
        return self.metric("coupling")

    @cached_property
    def axial_force(self) -> float:
        """Mean force on rx along z, N; negative is attraction."""
        return self.metric("axial_force")

    @property
    def force(self) -> float:
        """Magnitude of the mean force on rx, N."""
        return self.metric("force")

    @property
    def torque(self) -> float:
        """Magnitude of the mean torque on rx about its centre, N·m."""
        return self.metric("torque")

    @property
    def force_vector(self) -> Floats:
        """Mean force on rx along x, y and z, N."""
        return np.array(list(self.metrics(["force_x", "force_y", "axial_force"]).values()))

    @property
    def torque_vector(self) -> Floats:
        """Mean torque on rx about its centre, around x, y and z, N·m."""
        return np.array(list(self.metrics(["torque_x", "torque_y", "torque_z"]).values()))


def _deviations(key: str, ends: Any) -> tuple[float, float]:
    path = f"envelope.{checks.one_of('envelope', key, POSE_UNITS)}"
    if np.shape(ends) != (2,):
        raise DesignError(path, f"must be a pair (least, greatest), not {ends!r}")
    return checks.number(path, ends[0]), checks.number(path, ends[1])
