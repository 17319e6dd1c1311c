"""One coil."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from wptopt.arrays import Floats
from wptopt.errors import DesignError
from wptopt.model import checks
from wptopt.model.conductors import Conductor
from wptopt.model.engine import single
from wptopt.model.engine.batch import Batch
from wptopt.model.geometry import shapes
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.geometry.coils import Coils
from wptopt.model.geometry.pose import Pose
from wptopt.model.geometry.winding import SIZE_KEYS, lay_out
from wptopt.model.plate import Plate


class _Options(TypedDict, total=False):
    layers: int
    layer_pitch: float
    layer_depths: Sequence[float]
    backing: Sequence[Plate]
    current: float
    inductance_model: str


class _Pitch(_Options, total=False):
    pitch: float
    spacing: float
    pitch_ratio: float


class _Sizes(_Pitch, total=False):
    inner_radius: float
    inner_diameter: float
    outer_diameter: float


class _RectangleSizes(_Pitch, total=False):
    inner_width: float
    inner_length: float
    outer_width: float
    outer_length: float


@dataclass(frozen=True, kw_only=True)
class Coil(Assembly):
    """Closed concentric turns in series, in one layer or several.

    Build one with `circle`, `square`, `hexagon`, `octagon`, `rectangle` or `from_radii`. Their keywords are the keys
    of a coil in a design file, as plain SI numbers.

    Its `radii`, `stretch` and `layer_depths` are described in `Assembly`.
    """

    current: float = 1.0
    inductance_model: str = "turn_sum"

    def __post_init__(self) -> None:
        checks.one_of("shape", self.shape, shapes.FLATS)
        checks.number("current", self.current)
        if checks.number("stretch", self.stretch) and self.shape != "rectangle":
            raise DesignError("stretch", "applies to a rectangle only")
        _check_parts(self.conductor, self.backing)
        radii = sorted(checks.length("radii", radius) for radius in _listed("radii", self.radii))
        depths = [checks.number("layer_depths", depth, 0) for depth in _listed("layer_depths", self.layer_depths)]
        for key, values in (("radii", radii), ("layer_depths", depths), ("backing", self.backing)):
            object.__setattr__(self, key, tuple(values))
        checks.whole("turns", len(radii), checks.MAX_TURNS)
        checks.whole("layers", len(depths), checks.MAX_LAYERS)
        if depths[0]:
            raise DesignError("layer_depths", "must start at 0, the layer that faces the gap")
        faults = checks.Faults(1)
        Coils.of(self, self.inductance_model).check(faults, ())
        faults.check()

    @classmethod
    def circle(cls, *, turns: int, conductor: Conductor, **keys: Unpack[_Sizes]) -> Coil:
        """A round coil, from `turns` and any two of inner size, outer size and pitch (or spacing)."""
        return _wind("circle", conductor, {"turns": turns, **keys})

    @classmethod
    def square(cls, *, turns: int, conductor: Conductor, **keys: Unpack[_Sizes]) -> Coil:
        """A square coil; sizes are measured to the flats."""
        return _wind("square", conductor, {"turns": turns, **keys})

    @classmethod
    def hexagon(cls, *, turns: int, conductor: Conductor, **keys: Unpack[_Sizes]) -> Coil:
        """A hexagonal coil with a flat facing +x; sizes are measured to the flats."""
        return _wind("hexagon", conductor, {"turns": turns, **keys})

    @classmethod
    def octagon(cls, *, turns: int, conductor: Conductor, **keys: Unpack[_Sizes]) -> Coil:
        """An octagonal coil with a flat facing +x; sizes are measured to the flats."""
        return _wind("octagon", conductor, {"turns": turns, **keys})

    @classmethod
    def rectangle(cls, *, turns: int, conductor: Conductor, **keys: Unpack[_RectangleSizes]) -> Coil:
        """A rectangular coil; widths run along x and lengths along y."""
        return _wind("rectangle", conductor, {"turns": turns, **keys})

    @classmethod
    def from_radii(
        cls, radii: Iterable[float], *, conductor: Conductor, shape: str = "circle", **keys: Unpack[_Options]
    ) -> Coil:
        """A coil with each turn's centre line given."""
        return _wind(checks.one_of("shape", shape, shapes.FLATS), conductor, {"radii": radii, **keys})

    def metric(self, name: str, *, frequency: float | None = None) -> float:
        """A metric of this coil alone, named without ``tx.``; at DC unless `frequency` (Hz) is given."""
        return single.metric(self._alone(frequency), f"tx.{name}")

    def flux_density(self, points: ArrayLike) -> Floats:
        """B (T) of the coil's DC `current` at `points` (..., 3), with the coil placed as a transmitter."""
        field: Floats = single.checked_flux_density(self._alone(None), points)
        return field

    @cached_property
    def inductance(self) -> float:
        """Self-inductance at DC with the coil's own plates, H."""
        return self.metric("inductance")

    @property
    def dc_resistance(self) -> float:
        """Resistance at DC, Ω."""
        return self.metric("dc_resistance")

    @property
    def conductor_length(self) -> float:
        """Length of the conductor's centre line, m."""
        return self.metric("conductor_length")

    @property
    def outer_diameter(self) -> float:
        """Size across flats to the conductor's edge, m; a rectangle's longer side."""
        return self.metric("outer_diameter")

    @property
    def mass(self) -> float:
        """Mass of the winding's metal and the plates, kg."""
        return self.metric("mass")

    def _alone(self, frequency: float | None) -> Batch:
        if frequency is not None:
            checks.positive("frequency", frequency)
        return Batch.of_one([Coils.of(self, self.inductance_model)], [self.current], Pose(), frequency)


def from_batch(coils: Coils, row: int, current: float = 1.0) -> Coil:
    """One row of a batch. The batch has been checked, so the row is not checked again."""
    coil = object.__new__(Coil)
    vars(coil).update(vars(coils.assembly(row)), current=current, inductance_model=coils.inductance_model)
    return coil


def _listed(key: str, values: Any) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise DesignError(key, f"must be a list, not {values!r}")
    return list(values)


def _check_parts(conductor: object, backing: object) -> None:
    if not isinstance(conductor, Conductor):
        raise DesignError("conductor", f"must be a Wire, Litz or Trace, not {conductor!r}")
    if not isinstance(backing, Sequence) or not all(isinstance(plate, Plate) for plate in backing):
        raise DesignError("backing", f"must be a list of Plate, not {backing!r}")


def _checked(key: str, value: Any) -> Any:
    if key in ("turns", "layers"):
        return checks.whole(key, value, checks.MAX_TURNS if key == "turns" else checks.MAX_LAYERS)
    if key in ("radii", "layer_depths"):
        return [checks.number(key, each, 0, checks.MAX_LENGTH) for each in _listed(key, value)]
    if key == "spacing":
        return checks.number(key, value, 0, checks.MAX_LENGTH)
    if key in (*SIZE_KEYS, "layer_pitch"):
        return checks.length(key, value)
    if key == "pitch_ratio":
        return checks.positive(key, value)
    raise TypeError(f"a coil has no keyword {key!r}")


def _wind(shape: str, conductor: Conductor, keys: dict[str, Any]) -> Coil:
    backing, model = keys.pop("backing", ()), keys.pop("inductance_model", "turn_sum")
    current = checks.number("current", keys.pop("current", 1.0))
    _check_parts(conductor, backing)
    keys = {key: _checked(key, value) for key, value in keys.items() if value is not None}
    faults, first = checks.Faults(1), np.zeros(1, dtype=np.int64)
    winding = lay_out(keys, shape, np.array([conductor.width], dtype=float), faults)
    coils = Coils(shape, model, winding, [conductor], first, [tuple(backing)], first)
    coils.check(faults, keys)
    faults.check()
    return from_batch(coils, 0, current)
