"""A batch of designs as arrays, and what evaluating it gives."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from wptopt.arrays import Floats, Ints
from wptopt.diagnostics import Diagnostic
from wptopt.errors import DesignError
from wptopt.model.checks import Faults
from wptopt.model.geometry.coils import Coils
from wptopt.model.geometry.pose import Pose
from wptopt.model.link import Link

SIDES = ("tx", "rx")


@dataclass(frozen=True, eq=False, kw_only=True)
class Batch:
    """Designs of one structure: the same shapes, kinds of conductor and plate, topology and probe names.

    Attributes
    ----------
    coils, index
        The distinct, buildable coils of each side, and (n, sides) which of them each design has.
    currents
        (n, sides) as given, A.
    poses
        (n, 6) nominal poses.
    frequency
        (n,) Hz; all 0 for DC.
    links, link_index
        The distinct links, if any, and which of them each design has.
    tuning
        A tuned link that supplies whatever `links` leave open. Without it, each design is tuned by itself.
    envelope
        (n, 2, 6) least and greatest deviations from the nominal pose.
    probes
        (n, 3) for each name.
    """

    coils: tuple[Coils, ...]
    index: Ints
    currents: Floats
    poses: Floats
    frequency: Floats
    faults: Faults
    links: Sequence[Link] = ()
    link_index: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    tuning: Link | None = None
    envelope: Floats | None = None
    probes: Mapping[str, Floats] = field(default_factory=dict)

    @classmethod
    def of_one(cls, coils: Sequence[Coils], currents: Sequence[float], pose: Pose, frequency: float | None) -> Batch:
        """One design without link, envelope or probes."""
        return cls(
            coils=tuple(coils),
            index=np.zeros((1, len(coils)), dtype=np.int64),
            currents=np.array([currents], dtype=float),
            poses=np.array([pose], dtype=float),
            frequency=np.array([frequency or 0.0], dtype=float),
            faults=Faults(1),
            link_index=np.zeros(1, dtype=np.int64),
        )

    def __len__(self) -> int:
        return len(self.poses)

    @cached_property
    def connections(self) -> Floats:
        """`Scene.connections`: each side's winding is one branch, with a port of its own."""
        return np.eye(len(self.coils))

    @property
    def sides(self) -> tuple[str, ...]:
        """The names of the sides that it has."""
        return SIDES[: len(self.coils)]

    @cached_property
    def is_dc(self) -> bool:
        """Whether there is no frequency."""
        return not self.frequency.any()

    @cached_property
    def has_plates(self) -> bool:
        """Whether either coil has a backing."""
        return any(coils.has_plates for coils in self.coils)


@dataclass(frozen=True, eq=False)
class Outcome:
    """Metrics of a batch of designs.

    Attributes
    ----------
    values
        One array for each metric, NaN where the design cannot be built.
    fault
        0 for a design that can be built; otherwise above 0, and growing with the overlap.
    errors, diagnostics
        For each design, why it cannot be built and its doubts and advice. Empty unless asked for.
    """

    values: dict[str, Floats]
    fault: Floats
    errors: list[DesignError | None] = field(default_factory=list)
    diagnostics: list[Sequence[Diagnostic]] = field(default_factory=list)
