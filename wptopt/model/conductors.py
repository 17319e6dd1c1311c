"""What a coil is wound from: solid wire, litz wire or a printed trace."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass
from typing import TypeAlias

from wptopt.errors import DesignError
from wptopt.model import checks
from wptopt.model.materials import METALS, ROOM_TEMPERATURE
from wptopt.notation import engineering

MIN_TEMPERATURE, MAX_TEMPERATURE = 173.15 - 1e-9, 673.15 + 1e-9
"""Kelvin: from −100 °C to 400 °C, resistivity is close to linear in temperature."""
DISC_MEAN_DISTANCE = math.exp(-1 / 4) / 2
"""A disc's geometric mean distance from itself, over its diameter."""
RECTANGLE_MEAN_DISTANCE = 0.2235
"""The same for a rectangle, over its width plus height, to 0.2 % (Grover, Inductance Calculations, chapter 3)."""


@dataclass(frozen=True, kw_only=True)
class _Metal:
    material: str = "copper"
    conductivity: float | None = None
    temperature: float = ROOM_TEMPERATURE
    permittivity: float | None = None

    def __post_init__(self) -> None:
        checks.one_of("material", self.material, METALS)
        if self.conductivity is not None:
            checks.positive("conductivity", self.conductivity)
        if self.permittivity is not None:
            checks.number("permittivity", self.permittivity, low=1)
        if not MIN_TEMPERATURE <= checks.number("temperature", self.temperature) <= MAX_TEMPERATURE:
            raise DesignError(
                "temperature",
                f"{self.temperature:g} K is outside the resistivity model; give 173 K to 673 K (−100 °C to 400 °C)",
            )

    @property
    def sigma(self) -> float:
        """Conductivity at the conductor's temperature, S/m."""
        metal = METALS[self.material]
        rise = self.temperature - ROOM_TEMPERATURE
        return (self.conductivity or metal.conductivity) / (1 + metal.temperature_coefficient * rise)


@dataclass(frozen=True)
class Wire(_Metal):
    """Solid round wire.

    Parameters
    ----------
    diameter
        Of the bare metal, m.
    insulation
        Thickness of the coat, m. It enters the self-capacitance, and the turns must leave room for it.
    material, conductivity, temperature
        The metal; its conductivity at 20 °C in S/m, if not the handbook's; its temperature in kelvin.
    permittivity
        Relative permittivity of the insulation.
    """

    diameter: float
    _: KW_ONLY
    insulation: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.length("diameter", self.diameter)
        if self.insulation is not None:
            checks.length("insulation", self.insulation)

    @property
    def width(self) -> float:
        """Size in the plane of the winding, m."""
        return self.diameter

    height = width

    @property
    def area(self) -> float:
        """Cross-section of the metal, m²."""
        return math.pi / 4 * self.diameter**2


@dataclass(frozen=True)
class Litz(_Metal):
    """A round bundle of ideally twisted, insulated strands.

    Parameters
    ----------
    strands, strand_diameter
        How many strands, and their bare diameter in m.
    diameter
        Of the bundle, m.
    length_factor
        Length of a strand over that of the bundle; 1.02 to 1.06 is usual.
    insulation, material, conductivity, temperature, permittivity
        As for `Wire`; the insulation is the jacket around the bundle.
    """

    strands: int
    strand_diameter: float
    diameter: float
    length_factor: float = 1.0
    _: KW_ONLY
    insulation: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "strands", checks.whole("strands", self.strands, 1_000_000))
        checks.length("strand_diameter", self.strand_diameter)
        checks.length("diameter", self.diameter)
        checks.number("length_factor", self.length_factor, 1, 2)
        if self.insulation is not None:
            checks.length("insulation", self.insulation)
        least = self.strand_diameter * _tightest_bundle(self.strands)
        if self.diameter < least * (1 - 1e-9):
            raise DesignError(
                "diameter",
                f"{self.strands} strands of {engineering(self.strand_diameter, 'm')} do not fit in "
                f"{engineering(self.diameter, 'm')}; even bare they need {engineering(least, 'm')}, and a real bundle "
                f"about {engineering(self.strand_diameter * math.sqrt(2 * self.strands), 'm', 3)}",
            )

    @property
    def width(self) -> float:
        """Size in the plane of the winding, m."""
        return self.diameter

    height = width

    @property
    def area(self) -> float:
        """Cross-section of the metal, m²."""
        return self.strands * math.pi / 4 * self.strand_diameter**2


@dataclass(frozen=True)
class Trace(_Metal):
    """A rectangular conductor, such as a trace on a circuit board.

    Parameters
    ----------
    width, thickness
        In the plane of the winding and across it, m.
    material, conductivity, temperature
        As for `Wire`.
    permittivity
        Relative permittivity of the substrate.
    """

    width: float
    thickness: float

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.length("width", self.width)
        checks.length("thickness", self.thickness)

    @property
    def height(self) -> float:
        """Size along the coil's axis, m."""
        return self.thickness

    @property
    def area(self) -> float:
        """Cross-section of the metal, m²."""
        return self.width * self.thickness


Conductor: TypeAlias = Wire | Litz | Trace


def mean_distance(conductor: Conductor) -> float:
    """The geometric mean distance of the cross-section from itself, m."""
    if isinstance(conductor, Trace):
        return RECTANGLE_MEAN_DISTANCE * (conductor.width + conductor.height)
    return DISC_MEAN_DISTANCE * conductor.width


def _tightest_bundle(strands: int) -> float:
    """A lower bound on bundle over strand diameter, from Oler's packing inequality (Acta Math. 105, 1961)."""
    if strands == 1:
        return 1.0
    a = 2 * math.pi / math.sqrt(3)
    reach = (math.sqrt(math.pi**2 + 4 * a * (strands - 1)) - math.pi) / (2 * a)  # of the strands' centres
    return max(2.0, 1 + 2 * reach)
