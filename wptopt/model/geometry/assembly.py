"""One winding and the plates behind it, as plain data: what the solvers work on."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from wptopt.arrays import Floats
from wptopt.model.conductors import Conductor
from wptopt.model.geometry import shapes
from wptopt.model.plate import Plate


@dataclass(frozen=True, kw_only=True)
class Assembly:
    """Closed concentric turns in series and their plates, which move as one.

    In its own frame the facing layer lies in z = 0, and the other layers and the plates lie below it.

    Attributes
    ----------
    radii
        Centre line of each turn of a layer, ascending: radius, centre to flat, or a rectangle's half-width.
    stretch
        A rectangle's half-length minus its half-width; 0 for other shapes.
    layer_depths
        Each layer's distance behind the one that faces the gap.
    """

    radii: tuple[float, ...]
    conductor: Conductor
    shape: str = "circle"
    stretch: float = 0.0
    layer_depths: tuple[float, ...] = (0.0,)
    backing: tuple[Plate, ...] = ()

    @property
    def turns(self) -> int:
        """Turns in each layer."""
        return len(self.radii)

    @property
    def layers(self) -> int:
        """Number of layers."""
        return len(self.layer_depths)

    def outline(self, radius: float, *, points: int = 128) -> Floats:
        """The corners (x, y) of the turn at `radius`, counter-clockwise; a circle is drawn with `points` of them."""
        if self.shape == "circle":
            angles = np.linspace(0, 2 * np.pi, points, endpoint=False)
            return np.stack([radius * np.cos(angles), radius * np.sin(angles)], axis=1)
        corners = shapes.corners(shapes.FLATS[self.shape])
        outline: Floats = radius * corners + self.stretch * corners * [0, 1]
        return outline
