"""Handbook properties of the materials."""

from typing import NamedTuple

ROOM_TEMPERATURE = 293.15


class Metal(NamedTuple):
    """Conductivity (S/m) and temperature coefficient of resistance (1/K) at 20 °C, and density (kg/m³)."""

    conductivity: float
    temperature_coefficient: float
    density: float


METALS = {
    "copper": Metal(58e6, 0.00393, 8960.0),  # annealed, 100 % IACS
    "aluminium": Metal(35.4e6, 0.00403, 2700.0),  # conductor grade, 61 % IACS
    "silver": Metal(63e6, 0.0038, 10490.0),
    "gold": Metal(41e6, 0.0034, 19300.0),
}
FERRITE_DENSITY = 4800.0
"""Sintered MnZn ferrite, kg/m³."""
