"""Self-inductance of flat spirals, taken as current sheets (A: Tsitsikyan and Bobrovnikov, 2023).

Diameters run to the conductor's edge, and across flats for a polygon. The fill ratio is
ρ = (outer_diameter − inner_diameter)/(outer_diameter + inner_diameter), A (12). All these formulas assume a dense
winding of many thin turns: on a sparse one, even the exact sheet is only an estimate.
"""

import numpy as np
from numpy.typing import ArrayLike

from wptopt.arrays import Floats
from wptopt.formulas._arguments import checked, choose, refuse
from wptopt.formulas._filaments import circle_terms
from wptopt.formulas._loop import MU0
from wptopt.formulas._polygons import concentric_polygons
from wptopt.formulas._quadrature import integrate
from wptopt.formulas._validity import Range, formula

SIDES = {"circle": 0, "square": 4, "hexagon": 6, "octagon": 8}
_MOHAN = {
    "circle": (1.00, 2.46, 0.00, 0.20),
    "square": (1.27, 2.07, 0.18, 0.13),
    "hexagon": (1.09, 2.23, 0.00, 0.17),
    "octagon": (1.07, 2.29, 0.00, 0.19),
}
_WHEELER = {"square": (2.34, 2.75), "hexagon": (2.33, 3.82), "octagon": (2.25, 3.55)}

_FILL = "fill ratio"
MOHAN_RANGES = {
    "circle": Range.of(_FILL),
    "square": Range.of(_FILL),
    "hexagon": Range(_FILL, ()),  # 1.1 % low at best
    "octagon": Range.of(_FILL, 0.13, 0.49),
}
WHEELER_RANGES = {
    "square": Range(_FILL, ((0.175, 0.3), (0.39, 0.69))),
    "hexagon": Range(_FILL, ()),  # 1.1 % low at best
    "octagon": Range(_FILL, ((0.084, 0.12), (0.22, 0.32))),
}
DISK_RANGE = Range.of(_FILL, high=0.93)


def _sheet(turns: ArrayLike, outer_diameter: ArrayLike, inner_diameter: ArrayLike) -> tuple[Floats, Floats]:
    """μ0·turns²·(mean diameter), and the fill ratio."""
    count, outer, inner = checked(turns=turns, outer_diameter=outer_diameter, inner_diameter=inner_diameter)
    refuse(inner >= outer, "inner_diameter must be less than outer_diameter")
    return MU0 * count**2 * (outer + inner) / 2, (outer - inner) / (outer + inner)


@formula
def current_sheet(
    turns: ArrayLike, outer_diameter: ArrayLike, inner_diameter: ArrayLike, *, shape: str = "circle"
) -> Floats:
    """Inductance (H) of a flat current sheet, exact: the disk, or a regular polygon.

    The mean of M over all pairs of turns. M scales with size, which leaves one integral over the ratio of the two
    turns. It is the quantity that A (11), (19) and (22) approximate.

    Parameters
    ----------
    turns
        Number of turns.
    outer_diameter, inner_diameter
        To the winding's edges, in m. The inner one may be 0.
    shape
        ``circle``, ``square``, ``hexagon`` or ``octagon``.
    """
    sides = choose("shape", shape, SIDES)
    scale, fill = _sheet(turns, outer_diameter, inner_diameter)

    def integrand(x: Floats, width: Floats) -> Floats:
        gap = width * x
        ratio, hole = 1 - gap, (1 - width) / (1 - gap)
        mutual = concentric_polygons(sides, 1.0, gap) if sides else ratio**2 * circle_terms(gap**2, ratio)[0]
        return mutual * (1 - x) / ratio * (1 + hole + hole**2)

    return scale * (1 + fill) / 3 * integrate(integrand, 2 * fill / (1 + fill))


@formula
def mohan(turns: ArrayLike, outer_diameter: ArrayLike, inner_diameter: ArrayLike, *, shape: str = "circle") -> Floats:
    """Inductance (H) of a flat spiral, by Mohan's current-sheet formula.

    A (19)–(21), with the polygons' coefficients from Mohan et al. (1999), Table II. Arguments as `current_sheet`.
    """
    c1, c2, c3, c4 = choose("shape", shape, _MOHAN)
    scale, fill = _sheet(turns, outer_diameter, inner_diameter)
    MOHAN_RANGES[shape].check(fill, "current_sheet")
    return scale * c1 / 2 * (np.log(c2 / fill) + c3 * fill + c4 * fill**2)


@formula
def modified_wheeler(turns: ArrayLike, outer_diameter: ArrayLike, inner_diameter: ArrayLike, *, shape: str) -> Floats:
    """Inductance (H) of a polygonal spiral, by the modified Wheeler formula.

    A (11), (12) and the table. Arguments as `current_sheet`, but there are no coefficients for a circle.
    """
    k1, k2 = choose("shape", shape, _WHEELER)
    scale, fill = _sheet(turns, outer_diameter, inner_diameter)
    WHEELER_RANGES[shape].check(fill, "current_sheet")
    return scale * k1 / (1 + k2 * fill)


@formula
def disk_series(turns: ArrayLike, outer_diameter: ArrayLike, inner_diameter: ArrayLike) -> Floats:
    """Inductance (H) of a disk coil, by its series in the fill ratio.

    A (22), (23), to the printed order ρ². Arguments as `current_sheet`.
    """
    scale, fill = _sheet(turns, outer_diameter, inner_diameter)
    DISK_RANGE.check(fill, "current_sheet")
    return scale / 2 * ((1 + fill**2 / 24) * np.log(4 / fill) - 0.5 + 43 / 288 * fill**2)
