"""A ferrite or metal plate behind a coil."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass

from wptopt.errors import DesignError
from wptopt.model import checks
from wptopt.model.materials import FERRITE_DENSITY, METALS

PLATE_MATERIALS = ("ferrite", "aluminium", "copper")
_DEFAULT_PERMEABILITY = 2000.0
_DEFAULT_SATURATION = 0.35  # MnZn power ferrite at 100 °C


@dataclass(frozen=True, init=False)
class Plate:
    """A round or rectangular plate, centred behind a coil and moving with it.

    Parameters
    ----------
    material
        ``ferrite``, ``aluminium`` or ``copper``.
    thickness, distance
        The plate's thickness, and the distance from the rear layer's mid-plane to its near face, m.
    diameter, width, length
        Either the diameter, or the sizes along x and y, m.
    permeability, loss_tangent, saturation
        Ferrite only: relative permeability (2000 by default), µ″/µ′ (0), and saturation flux density (0.35 T).
    conductivity
        Metal only, S/m; the handbook's by default.
    """

    material: str
    _: KW_ONLY
    thickness: float
    distance: float
    diameter: float | None
    width: float | None
    length: float | None
    permeability: float
    loss_tangent: float
    conductivity: float
    saturation: float

    def __init__(
        self,
        material: str,
        *,
        thickness: float,
        distance: float,
        diameter: float | None = None,
        width: float | None = None,
        length: float | None = None,
        permeability: float | None = None,
        loss_tangent: float = 0.0,
        conductivity: float | None = None,
        saturation: float = _DEFAULT_SATURATION,
    ) -> None:
        ferrite = checks.one_of("material", material, PLATE_MATERIALS) == "ferrite"
        if permeability is None:
            permeability = _DEFAULT_PERMEABILITY if ferrite else 1.0
        if conductivity is None:
            conductivity = 0.0 if ferrite else METALS[material].conductivity
        if ferrite and conductivity != 0:
            raise DesignError("conductivity", "ferrite is modelled as an insulator; give its loss as loss_tangent")
        if not ferrite:
            checks.positive("conductivity", conductivity)
            for key, given in (
                ("permeability", permeability != 1),
                ("loss_tangent", loss_tangent != 0),
                ("saturation", saturation != _DEFAULT_SATURATION),
            ):
                if given:
                    raise DesignError(key, f"applies to ferrite only; remove it from this {material} plate")
        sizes = {"diameter": diameter, "width": width, "length": length}
        if [key for key, size in sizes.items() if size is not None] not in (["diameter"], ["width", "length"]):
            raise DesignError("diameter" if diameter else "", "a plate takes either diameter, or width and length")
        fields = {
            "material": material,
            "thickness": checks.length("thickness", thickness),
            "distance": checks.length("distance", distance),
            **{key: None if size is None else checks.length(key, size) for key, size in sizes.items()},
            "permeability": checks.number("permeability", permeability, 1, 1e6),
            "loss_tangent": checks.number("loss_tangent", loss_tangent, 0, 10),
            "conductivity": float(conductivity),
            "saturation": checks.positive("saturation", saturation),
        }
        for key, value in fields.items():
            object.__setattr__(self, key, value)

    @property
    def half_sizes(self) -> tuple[float, float]:
        """Half the extent along x and y, m."""
        return (self.diameter or self.width or 0.0) / 2, (self.diameter or self.length or 0.0) / 2

    @property
    def mass(self) -> float:
        """Mass, kg."""
        density = FERRITE_DENSITY if self.material == "ferrite" else METALS[self.material].density
        return density * self.thickness * math.prod(self.half_sizes) * (math.pi if self.diameter else 4)
