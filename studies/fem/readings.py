"""wptopt's metrics, read from a finite-element solution with 1 A in each coil."""

import math

import numpy as np

from fem.common import MM, MU0, Result, place_plates

SIDES = ("tx", "rx")


def peak_flux_density(result: Result, placed, pose, axisymmetric: bool) -> float:
    """The greatest |B| averaged through a ferrite, on a grid that keeps half a thickness from its rim."""
    half = (placed.half_sizes - placed.thickness / 2) * MM
    nodes, weights = np.polynomial.legendre.leggauss(4)
    lines = (np.linspace(0, half[0], 400), [0.0]) if axisymmetric else (np.linspace(-size, size, 50) for size in half)
    z, x, y = np.meshgrid((placed.low + placed.thickness * (nodes + 1) / 2) * MM, *lines, indexing="ij")
    points = np.stack([x, y, z], axis=-1).reshape(len(nodes), -1, 3)
    if placed.plate.diameter:
        points = points[:, np.hypot(points[0, :, 0], points[0, :, 1]) <= half[0]]
    if placed.side:
        points = (points - [0, 0, pose.gap]) @ pose.matrix.T + pose.centre
    flux = np.tensordot(weights / 2, result.flux_density(points.reshape(-1, 3)).reshape(points.shape), 1)
    return math.sqrt(((abs(flux) ** 2).sum(axis=1) + abs((flux * flux).sum(axis=1))).max() / 2)  # over a period


def force_by_stress(result: Result, coils, pose) -> float:
    """The mean axial force on a coaxial rx: Maxwell's stress on the plane halfway across the gap."""
    size, t = coils[0].radii[-1], (np.arange(2000) + 0.5) * 2e-3
    r, dr = size * np.sinh(t), size * np.cosh(t) * (t[1] - t[0])
    radial, _, axial = abs(result.flux_density(np.column_stack([r, 0 * r, 0 * r + pose.gap / 2])).T) ** 2
    return math.pi / MU0 * (r * dr) @ (radial - axial)


def metrics(result: Result, coils, pose, frequency: float, probes: dict, axisymmetric: bool) -> dict[str, float]:
    """Inductances, the plates' loss and peak flux density, and the field at `probes`."""
    values, placed = {}, place_plates(coils, pose.gap, frequency)
    for side, name in enumerate(SIDES[: len(coils)]):
        values[f"{name}.inductance"] = result.inductance[side, side].real
        if loss := -2 * math.pi * frequency * result.inductance[side, side].imag:
            values[f"{name}.backing_resistance"] = loss
        flat = [each for each in placed if each.side == side and each.thickness < each.half_sizes.min()]
        if ferrites := [each for each in flat if not each.plate.conductivity]:
            peak = max(peak_flux_density(result, each, pose, axisymmetric) for each in ferrites)
            values[f"{name}.peak_flux_density"] = peak * (math.sqrt(2) if frequency else 1)
    if len(coils) == 2:
        values["mutual_inductance"] = result.inductance[0, 1].real
    for name, point in probes.items():
        values[f"field.{name}"] = np.linalg.norm(result.stray_field(np.array(point, dtype=float)))
    return values
