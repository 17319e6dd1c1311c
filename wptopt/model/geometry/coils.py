"""A batch of coils as arrays: the form that the kernels work on."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wptopt.arrays import Floats, Ints
from wptopt.errors import DesignError
from wptopt.model.checks import MAX_PLATES, MAX_TURNS, Faults, one_of
from wptopt.model.conductors import Conductor, Litz, Trace
from wptopt.model.geometry import shapes, symmetry
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.geometry.symmetry import Symmetry
from wptopt.model.geometry.winding import CentreLines
from wptopt.model.materials import METALS
from wptopt.model.plate import Plate
from wptopt.notation import engineering

INDUCTANCE_MODELS = {
    "turn_sum": tuple(shapes.FLATS),
    "mohan": ("circle", "square", "hexagon", "octagon"),
    "disk_series": ("circle",),
    "wheeler": ("square", "hexagon", "octagon"),
}
_TOUCH = 1e-9
"""Relative slack, so that rounding does not turn parts that just touch into parts that overlap."""


@dataclass(frozen=True, eq=False)
class Coils:
    """Coils of one shape. Rows share conductors and backings, which `conductor_index` and `backing_index` select."""

    shape: str
    inductance_model: str
    winding: CentreLines
    conductors: Sequence[Conductor]
    conductor_index: Ints
    backings: Sequence[tuple[Plate, ...]]
    backing_index: Ints

    def __len__(self) -> int:
        return len(self.conductor_index)

    @classmethod
    def of(cls, assembly: Assembly, inductance_model: str = "turn_sum") -> Coils:
        """A batch of one."""
        first = np.zeros(1, dtype=np.int64)
        radii, depths = np.array([assembly.radii]), np.array([assembly.layer_depths])
        stretch = np.array([float(assembly.stretch)])
        winding = CentreLines(radii, first + assembly.turns, stretch, depths, first + assembly.layers)
        return cls(assembly.shape, inductance_model, winding, [assembly.conductor], first, [assembly.backing], first)

    def assembly(self, row: int) -> Assembly:
        """One row."""
        radii, turns, stretch, depths, layers = (column[row] for column in self.winding)
        return Assembly(
            radii=tuple(radii[:turns].tolist()),
            conductor=self.conductors[self.conductor_index[row]],
            shape=self.shape,
            stretch=float(stretch),
            layer_depths=tuple(depths[:layers].tolist()),
            backing=self.backings[self.backing_index[row]],
        )

    def take(self, rows: Ints) -> Coils:
        """The batch of the given rows."""
        winding = CentreLines._make(column[rows] for column in self.winding)
        conductors, backings = self.conductor_index[rows], self.backing_index[rows]
        return Coils(self.shape, self.inductance_model, winding, self.conductors, conductors, self.backings, backings)

    def _of_conductors(self, values: Sequence[float]) -> Floats:
        return np.array(values, dtype=float)[self.conductor_index]

    def _of_backings(self, values: Sequence[float]) -> Floats:
        return np.array(values, dtype=float)[self.backing_index]

    @property
    def sides(self) -> int:
        """Sides of a turn; 0 for a circle."""
        return shapes.FLATS[self.shape]

    @cached_property
    def winding_symmetry(self) -> Symmetry:
        """What all rows' windings have."""
        return symmetry.of_winding(self.shape, float(np.abs(self.winding.stretch).max(initial=0.0)))

    @cached_property
    def symmetry(self) -> Symmetry:
        """What all rows have, with their plates."""
        return min(self.winding_symmetry, *map(symmetry.of_plates, self.backings))

    @property
    def is_trace(self) -> bool:
        """Whether the conductors are rectangular; a batch has one type."""
        return isinstance(self.conductors[0], Trace)

    @property
    def has_plates(self) -> bool:
        """Whether there is a backing."""
        return any(self.backings)

    @cached_property
    def width(self) -> Floats:
        """The conductor's size in the plane of the winding."""
        return self._of_conductors([each.width for each in self.conductors])

    @cached_property
    def height(self) -> Floats:
        """The conductor's size along the axis."""
        return self._of_conductors([each.height for each in self.conductors])

    @cached_property
    def area(self) -> Floats:
        """The metal's cross-section."""
        return self._of_conductors([each.area for each in self.conductors])

    @cached_property
    def conductor_length(self) -> Floats:
        """Length of the centre line, all layers together."""
        radii, turns, stretch, _, layers = self.winding
        total = np.cumsum(radii, axis=1)[np.arange(len(self)), turns - 1]
        length: Floats = layers * (shapes.perimeter_factor(self.sides) * total + 4 * turns * stretch)
        return length

    @cached_property
    def _metal_length(self) -> Floats:
        twist = [each.length_factor if isinstance(each, Litz) else 1.0 for each in self.conductors]
        return self.conductor_length * self._of_conductors(twist)

    @property
    def dc_resistance(self) -> Floats:
        """Resistance at DC. The current is uniform, but in a trace it goes as 1/r round a circle, and cuts corners."""
        length = self._metal_length
        radii, turns, _, _, layers = self.winding
        if self.is_trace and self.sides:
            length = length - turns * layers * shapes.corner_saving(self.sides) * self.width
        elif self.is_trace:
            width = self.width[:, None]
            # A flat ring has R = 2π / (σ t ln(r_out / r_in)), which is that of uniform current along this length.
            lengths = np.pi * width / np.arctanh(width / (2 * radii))
            length = layers * np.cumsum(lengths, axis=1)[np.arange(len(self)), turns - 1]
        return length / self._of_conductors([each.area * each.sigma for each in self.conductors])

    @property
    def conductor_mass(self) -> Floats:
        """Mass of the metal in the winding."""
        per_metre = [each.area * METALS[each.material].density for each in self.conductors]
        return self._metal_length * self._of_conductors(per_metre)

    @property
    def backing_mass(self) -> Floats:
        """Mass of the plates."""
        return self._of_backings([sum(plate.mass for plate in backing) for backing in self.backings])

    @cached_property
    def reach(self) -> Floats:
        """Radius of the cylinder around the axis that holds winding and plates."""
        winding = shapes.reach(self.sides, self.winding.radii[:, -1] + self.width / 2, self.winding.stretch)
        plates = [max((_reach(plate) for plate in backing), default=0.0) for backing in self.backings]
        return np.maximum(winding, self._of_backings(plates))

    @cached_property
    def depth(self) -> Floats:
        """How far behind the facing layer's mid-plane winding and plates end."""
        plates = [max((p.distance + p.thickness for p in backing), default=0.0) for backing in self.backings]
        return self.winding.depths[:, -1] + np.maximum(self.height / 2, self._of_backings(plates))

    def check(self, faults: Faults, keys: Collection[str]) -> None:
        """Mark the rows that cannot be built. `keys` are those the user gave, so that the right one is blamed."""

        def blame(*options: str) -> str:
            return next((key for key in options if key in keys), options[0])

        self._check_model(faults)
        radii, turns, stretch, depths, layers = self.winding
        total = turns * layers
        faults.add(total > MAX_TURNS, "layers", lambda i: f"makes {total[i]} turns in all; the limit is {MAX_TURNS}")
        coat = self._of_conductors([getattr(each, "insulation", None) or 0.0 for each in self.conductors])
        key = blame("radii", "pitch", "spacing", "turns")
        self._check_steps(faults, key, "turns", radii, turns, self.width + 2 * coat)
        key = blame("layer_depths", "layer_pitch")
        if depths.shape[1] > 1:
            faults.add(np.diff(depths).min(axis=1) < 0, key, lambda _: "must increase from 0, away from the gap")
        self._check_steps(faults, key, "layers", depths, layers, self.height + 2 * coat)
        hole = 2 * (radii[:, 0] + np.minimum(stretch, 0)) - self.width - 2 * coat
        faults.add(
            hole <= 0,
            blame("radii", "inner_radius", "inner_diameter", "inner_width", "outer_diameter", "outer_width"),
            lambda i: (
                f"the winding does not fit: the hole inside its innermost turn would be {engineering(hole[i], 'm')} "
                "across; make the coil larger, or use fewer turns, a smaller pitch or a thinner conductor"
            ),
            -hole / (np.abs(radii[:, -1]) + self.width),
        )
        if self.has_plates:
            self._check_plates(faults, self.height / 2 + coat)

    def _check_model(self, faults: Faults) -> None:
        model = one_of("inductance_model", self.inductance_model, INDUCTANCE_MODELS)
        if self.shape not in INDUCTANCE_MODELS[model]:
            fitting = " or ".join(name for name, known in INDUCTANCE_MODELS.items() if self.shape in known)
            raise DesignError("inductance_model", f"{model} has no formula for a {self.shape}; use {fitting}")
        if model != "turn_sum":
            text = f"{model} is a formula for a single layer; use turn_sum"
            faults.add(self.winding.layers > 1, "inductance_model", lambda _: text)

    def _check_steps(self, faults: Faults, key: str, what: str, places: Floats, count: Ints, size: Floats) -> None:
        """Neighbouring wires may touch, being insulated; neighbouring traces would short."""
        if places.shape[1] == 1:
            return
        steps = np.where(np.arange(1, places.shape[1]) < count[:, None], np.diff(places), np.inf)
        least = steps.min(axis=1)
        faults.add(
            least < size * (1 + _TOUCH if self.is_trace else 1 - _TOUCH),
            key,
            lambda i: (
                f"{what} overlap: their centres are {engineering(least[i], 'm')} apart and the conductor takes "
                f"{engineering(size[i], 'm')}; give them more room or use a thinner conductor"
            ),
            np.maximum(1 - steps / size[:, None], 0).sum(axis=1) / np.maximum(count - 1, 1),
        )

    def _check_plates(self, faults: Faults, room: Floats) -> None:
        count = max(len(backing) for backing in self.backings)
        if count > MAX_PLATES:
            raise DesignError("backing", f"lists {count} plates; the limit is {MAX_PLATES}")
        near = np.full((count, len(self)), np.nan)
        far = near.copy()
        for place in range(count):
            near[place] = self._of_backings([b[place].distance if b else np.nan for b in self.backings])
            far[place] = near[place] + self._of_backings([b[place].thickness if b else 0 for b in self.backings])
            _check_plate(faults, place, near, far, room)


def _check_plate(faults: Faults, place: int, near: Floats, far: Floats, room: Floats) -> None:
    key = f"backing.{place}.distance"
    faults.add(
        near[place] < room * (1 - _TOUCH),
        key,
        lambda i: (
            f"the plate cuts into the winding; distance runs from the rear layer's mid-plane, so make it at least "
            f"{engineering(room[i], 'm')}"
        ),
        1 - near[place] / room,
    )
    if place:
        overlaps = np.minimum(far[:place], far[place]) - np.maximum(near[:place], near[place])
        other, overlap = overlaps.argmax(axis=0), overlaps.max(axis=0) / far[place]
        faults.add(
            overlap > _TOUCH,
            key,
            lambda i: f"the plate overlaps an earlier one; make it at least {engineering(far[other[i], i], 'm')}",
            overlap,
        )


def _reach(plate: Plate) -> float:
    return plate.diameter / 2 if plate.diameter else float(np.hypot(*plate.half_sizes))
