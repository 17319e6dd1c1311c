"""How finely a winding is modelled. See "Orders" in docs/theory/conductors.md. Lengths are in m."""

import math
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Complexes
from wptopt.diagnostics import Diagnostic
from wptopt.errors import DesignError
from wptopt.formulas._loop import MU0
from wptopt.model.conductors import Conductor, Trace
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.solvers.eddies import legendre, limits
from wptopt.model.solvers.eddies import round as round_section
from wptopt.model.solvers.eddies import trace as trace_section
from wptopt.model.solvers.eddies.section import ACROSS, UP, Section
from wptopt.model.solvers.eddies.system import MAX_UNKNOWNS

_MOST_SITES = 12
_LOWERING = 0.95
"""The factor by which the orders fall, step by step, until the winding fits in memory."""


class Resolution(NamedTuple):
    """The modes that a winding's conductors get.

    Attributes
    ----------
    orders
        Across the winding and along the axis; the same for a round conductor.
    unknowns
        The eddy modes of all conductors.
    sites
        (sites,): where in the section the field of the winding's own plates is sampled, m.
    """

    conductor: Conductor
    skin_depth: float
    orders: tuple[float, float]
    unknowns: int
    sites: Complexes
    diagnostics: tuple[Diagnostic, ...]

    def section(self, *, flat: bool) -> Section:
        """The conductor's section; if `flat`, only with the modes that a single layer in air excites."""
        if isinstance(self.conductor, Trace):
            return trace_section.section(self.conductor, self.skin_depth, self.orders, flat=flat)
        return round_section.section(self.conductor, self.skin_depth, self.orders[ACROSS], flat=flat)


@lru_cache(maxsize=16)
def resolve(coil: Assembly, frequency: float) -> Resolution:
    """Choose the orders from skin depth and gaps, and lower them if the winding would not fit in memory."""
    conductor = coil.conductor
    skin_depth = 1 / math.sqrt(math.pi * frequency * MU0 * conductor.sigma)
    plate_distance = min((plate.distance for plate in coil.backing), default=math.inf)
    wanted = _wanted_orders(coil, skin_depth, plate_distance)
    orders, unknowns = _granted_orders(coil, wanted)

    diagnostics = limits.diagnostics(coil, frequency, skin_depth)
    too_few_modes = any(order < trace_section.ENOUGH * need for order, need in zip(orders, wanted, strict=True))
    if too_few_modes or (isinstance(conductor, Trace) and not trace_section.resolves(conductor, skin_depth)):
        diagnostics.append(Diagnostic.of("unresolved_eddies", depth=skin_depth))
    sites = _sites(conductor, plate_distance, orders)
    return Resolution(conductor, skin_depth, orders, unknowns, sites, tuple(diagnostics))


def _wanted_orders(coil: Assembly, skin_depth: float, plate_distance: float) -> tuple[float, float]:
    """Equations (19) and (20). A turn's far side counts as a neighbour, and so does a layer's image in a plate."""
    conductor = coil.conductor
    across_hole = 2 * (coil.radii[0] + min(coil.stretch, 0))
    turn_pitch = min([across_hole, *(outer - inner for inner, outer in pairwise(coil.radii))])
    layer_pitch = min([2 * plate_distance, *(rear - front for front, rear in pairwise(coil.layer_depths))])
    turn_gap = max(turn_pitch - conductor.width, 0.0)
    layer_gap = max(layer_pitch - conductor.height, 0.0)
    if isinstance(conductor, Trace):
        return trace_section.wanted_orders(conductor, skin_depth, turn_gap, layer_gap)
    order = round_section.wanted_order(conductor, skin_depth, min(turn_gap, layer_gap))
    return order, order


def _granted_orders(coil: Assembly, wanted: tuple[float, float]) -> tuple[tuple[float, float], int]:
    """The highest orders up to those `wanted` that fit in memory, and the unknowns that they make."""
    if isinstance(coil.conductor, Trace):
        least = trace_section.LEAST_ORDERS
        most = trace_section.MOST_ORDER
    else:
        least = (round_section.LEAST_ORDER, round_section.LEAST_ORDER)
        most = round_section.MOST_ORDER
    count = coil.turns * coil.layers
    orders = min(wanted[ACROSS], most), min(wanted[UP], most)
    while (unknowns := count * _eddy_modes(coil.conductor, orders)) > MAX_UNKNOWNS:
        if orders == least:
            raise DesignError(
                "turns",
                f"{count} turns in all are too many to model at frequency; use at most "
                f"{MAX_UNKNOWNS // _eddy_modes(coil.conductor, least)}, or leave out the frequency",
            )
        orders = max(_LOWERING * orders[ACROSS], least[ACROSS]), max(_LOWERING * orders[UP], least[UP])
    return orders, unknowns


def _eddy_modes(conductor: Conductor, orders: tuple[float, float]) -> int:
    if isinstance(conductor, Trace):
        return trace_section.mode_count(orders) - 1
    return round_section.mode_count(orders[ACROSS]) - 1


def _sites(conductor: Conductor, plate_distance: float, orders: tuple[float, float]) -> Complexes:
    """The centre of a round section; Gauss points along a rectangle's long axis, more of them near a plate."""
    if not isinstance(conductor, Trace):
        return np.zeros(1, dtype=complex)
    thin, long = sorted((conductor.width, conductor.height))
    for_plate = 3 + 1.5 * math.sqrt(long / plate_distance)
    for_shape = 2 + long / thin  # points on one line tell little about the corners of a nearly square section
    for_modes = max(orders) + 1
    nodes, _ = legendre.gauss(int(min(for_plate, for_shape, for_modes, _MOST_SITES)))
    long_axis = 1 + 0j if conductor.width >= conductor.height else 1j
    return np.asarray(nodes * (long_axis * long / 2), complex)
