"""How finely a winding is modelled."""

import math
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Complexes
from wptopt.diagnostics import Diagnostic
from wptopt.errors import DesignError
from wptopt.formulas._loop import MU0
from wptopt.model.conductors import Conductor, Litz, Trace
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.solvers.eddies import limits
from wptopt.model.solvers.eddies import round as round_section
from wptopt.model.solvers.eddies import trace as trace_section
from wptopt.model.solvers.eddies.section import Section
from wptopt.model.solvers.eddies.system import MAX_UNKNOWNS

_ENOUGH = 0.6
"""The share of the wanted order that still converges R to about 2 %."""
_MOST_SITES = 12


class Resolution(NamedTuple):
    """The modes that a winding's conductors get."""

    conductor: Conductor
    skin_depth: float
    """m."""
    orders: tuple[float, float]
    """Across the winding and along the axis; the same for a round conductor."""
    unknowns: int
    sites: Complexes
    """Where in the section the field of the winding's own plates is sampled, m."""
    diagnostics: tuple[Diagnostic, ...]

    @property
    def most_sites(self) -> int:
        """At how many points of the section the field of another winding is sampled."""
        thin, long = sorted((self.conductor.width, self.conductor.height))
        return int(min(3 + long / thin, _MOST_SITES)) if not isinstance(self.conductor, Litz) else 2

    def section(self, *, flat: bool) -> Section:
        """The conductor's section; if `flat`, only with the modes that a single layer in air excites."""
        if isinstance(self.conductor, Trace):
            return trace_section.section(self.conductor, self.skin_depth, self.orders, flat=flat)
        return round_section.section(self.conductor, self.skin_depth, self.orders[0], flat=flat)


@lru_cache(maxsize=16)
def resolve(coil: Assembly, frequency: float) -> Resolution:
    """Choose the orders from skin depth and gaps, and lower them if the winding would not fit in memory."""
    conductor, count = coil.conductor, coil.turns * coil.layers
    depth = 1 / math.sqrt(math.pi * frequency * MU0 * conductor.sigma)
    distance = min((plate.distance for plate in coil.backing), default=math.inf)
    hole = 2 * (coil.radii[0] + min(coil.stretch, 0))
    turn_gap = max(min([hole, *(b - a for a, b in pairwise(coil.radii))]) - conductor.width, 0.0)
    layer_gap = max(min([2 * distance, *(b - a for a, b in pairwise(coil.layer_depths))]) - conductor.height, 0.0)
    if isinstance(conductor, Trace):
        wanted = trace_section.wanted_orders(conductor, depth, turn_gap, layer_gap)
        least, most = trace_section.LEAST_ORDERS, trace_section.MOST_ORDER
    else:
        wanted = (round_section.wanted_order(conductor, depth, min(turn_gap, layer_gap)),) * 2
        least, most = (round_section.LEAST_ORDER,) * 2, round_section.MOST_ORDER

    orders = min(wanted[0], most), min(wanted[1], most)
    while (unknowns := count * _eddy_modes(conductor, orders)) > MAX_UNKNOWNS:
        if orders == least:
            raise DesignError(
                "turns",
                f"{count} turns in all are too many to model at frequency; use at most "
                f"{MAX_UNKNOWNS // _eddy_modes(conductor, least)}, or leave out the frequency",
            )
        orders = max(0.95 * orders[0], least[0]), max(0.95 * orders[1], least[1])

    doubts = limits.diagnostics(coil, frequency, depth)
    starved = any(order < _ENOUGH * need for order, need in zip(orders, wanted, strict=True))
    if starved or (isinstance(conductor, Trace) and not trace_section.resolves(conductor, depth)):
        doubts.append(Diagnostic.of("unresolved_eddies", depth=depth))
    return Resolution(conductor, depth, orders, unknowns, _sites(conductor, distance, orders), tuple(doubts))


def _eddy_modes(conductor: Conductor, orders: tuple[float, float]) -> int:
    if isinstance(conductor, Trace):
        return trace_section.mode_count(orders) - 1
    return round_section.mode_count(orders[0]) - 1


def _sites(conductor: Conductor, distance: float, orders: tuple[float, float]) -> Complexes:
    """The centre of a round section; Gauss points along a rectangle's long axis, more of them near a plate."""
    if not isinstance(conductor, Trace):
        return np.zeros(1, dtype=complex)
    thin, long = sorted((conductor.width, conductor.height))
    count = int(min(3 + 1.5 * math.sqrt(long / distance), 2 + long / thin, max(orders) + 1, 12))
    axis = 1 + 0j if conductor.width >= conductor.height else 1j
    return np.asarray(trace_section.gauss(count)[0] * (axis * long / 2), complex)
