"""Choosing the layout of a coil that keeps its spacing and comes closest to the model's inductance."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from wptopt.errors import InputError
from wptopt.export.clearance import keeps_spacing
from wptopt.export.inductance import inductance_change
from wptopt.export.layout import Hole, Layout
from wptopt.export.routing import NoRoomError, RoutingPlan, route
from wptopt.model.coil import Coil
from wptopt.model.conductors import Trace
from wptopt.notation import engineering

_PROMISE = 0.03
_TOLERANCE = 0.025
"""A larger relative change of inductance is reported: the promise, less what the estimate may be out by."""
_CLOSE_ENOUGH = 0.01
_ANOTHER_COIL = 0.1
"""A layout that leaves out turns worth more of the inductance is refused."""

_VIA, _LARGEST_VIA, _PAD = 0.6e-3, 2e-3, 1.6e-3
_SINGLE_TURN_SPACING = 0.2e-3
_SPARSE = 1e-3
"""Up to this spacing is a rule of manufacture, and always kept. The ends of a sparser winding may come this close."""
_JOG_RADII = (1e6, 2, 0.7, 0.25, 0.08, 0.02)
"""Over the coil's radius: straight jogs, then tighter ones, which enclose more area and add length."""


class _Candidate(NamedTuple):
    plan: RoutingPlan
    layout: Layout
    change: float  # of the inductance, relative to the closed turns

    @property
    def miss(self) -> float:
        return abs(self.change)


def wind(coil: Coil, *, via_diameter: float | None = None) -> tuple[Layout, list[str]]:
    """A continuous winding for `coil`, and a warning for each way in which it departs from the model."""
    bare = replace(coil, backing=())
    modelled, closed = bare.inductance, replace(bare, inductance_model="turn_sum").inductance
    wanted = _full_plan(coil, via_diameter)
    best = _fewest_cuts(coil, wanted, closed)
    spacing = wanted.spacing
    while (best is None or best.miss > _TOLERANCE) and spacing > 1.001 * _SPARSE:
        spacing = max(spacing / 2, _SPARSE)
        closer = _fewest_cuts(coil, wanted._replace(spacing=spacing), closed)
        if closer and (best is None or closer.miss <= _TOLERANCE or closer.plan.cut < best.plan.cut):
            best = closer
    if best is None:
        raise InputError(_refusal(coil, wanted))
    return replace(best.layout, width=coil.conductor.width), _warnings(coil, wanted, best, closed / modelled)


def _full_plan(coil: Coil, via_diameter: float | None) -> RoutingPlan:
    """The plan that gives up nothing."""
    conductor = coil.conductor
    if isinstance(conductor, Trace):
        width = conductor.width
        size = via_diameter or max(_VIA, min(width, _LARGEST_VIA))
        via, pad = (Hole(0j, diameter, diameter / 2) for diameter in (size, max(_PAD, size, width)))
    else:
        width = conductor.width + 2 * (conductor.insulation or 0.0)
        via = pad = Hole(0j, width, 0.0)
    gaps = [max(outer - inner - width, 0.0) for inner, outer in pairwise(coil.radii)]
    return RoutingPlan(width, min(gaps, default=_SINGLE_TURN_SPACING), via, pad, pad, 0.0)


def _fewest_cuts(coil: Coil, plan: RoutingPlan, closed: float) -> _Candidate | None:
    """The best layout among those that leave out the least. An inner terminal may shrink to the size of a via."""
    pads = dict.fromkeys([plan.pad, plan.via] if coil.layers % 2 else [plan.pad])
    ample = (coil.layers / 2 + 2) * (plan.via.diameter + 2 * plan.width + plan.spacing)
    for cut in range(2 * coil.turns):
        if cut > 1 and coil.radii[cut // 2 - 1] + min(coil.stretch, 0) > ample:
            break  # a larger hole would not help
        best = None
        for pad in pads:
            found = _best_jogs(coil, plan._replace(inner_pad=pad, cut=cut), closed)
            if found and (best is None or found.miss < best.miss):
                best = found
            if best and best.miss <= _TOLERANCE:
                break
        if best:
            return None if cut and best.miss > _ANOTHER_COIL else best
    return None


def _best_jogs(coil: Coil, plan: RoutingPlan, closed: float) -> _Candidate | None:
    """`plan` with the straightest jogs that come close enough to the inductance `closed`, or else closest."""
    best = None
    for radius in dict.fromkeys(max(coil.radii[-1] * share, (plan.width + plan.spacing) / 2) for share in _JOG_RADII):
        try:
            layout = route(coil, plan._replace(jog_radius=radius))
        except NoRoomError:
            continue
        if keeps_spacing(layout):
            found = _Candidate(plan, layout, inductance_change(coil, layout) / closed)
            if found.miss < _CLOSE_ENOUGH:
                return found
            if best is None or found.miss < best.miss - 0.001:
                best = found
    return best


def _refusal(coil: Coil, plan: RoutingPlan) -> str:
    hole = engineering(2 * (coil.radii[0] + min(coil.stretch, 0)) - plan.width, "m")
    if not plan.via.drill:
        return f"no room for the wire's end at the centre, which is {hole} across; make the inner size larger"
    count = (coil.layers + 1) // 2
    return (
        f"no room at the centre, which is {hole} across, for {count} plated hole{'s' * (count > 1)} of "
        f"{engineering(plan.via.diameter, 'm')} and the track to {'them' if count > 1 else 'it'}; make the inner size "
        f"larger, or use {'fewer layers, ' * (count > 1)}a narrower trace or a smaller --via-diameter"
    )


def _warnings(coil: Coil, wanted: RoutingPlan, chosen: _Candidate, closed_over_modelled: float) -> list[str]:
    warnings, plan = [], chosen.plan
    if plan.cut:
        turns = {1: "half turn", 2: "turn"}.get(plan.cut, f"{plan.cut / 2:g} turns")
        warnings.append(
            f"the centre has no room for the track's inner end, so each layer leaves out its innermost {turns} and the "
            f"inductance changes by {_percent(chosen.change)}; a larger inner size avoids this"
        )
    if plan.spacing < wanted.spacing:
        warnings.append(
            f"the track's ends keep only {engineering(plan.spacing, 'm')} of the {engineering(wanted.spacing, 'm')} "
            "between turns, since the full spacing there would not fit or would change the inductance"
        )
    deviation = (1 + chosen.change) * closed_over_modelled - 1
    # The estimate follows the centre line. A wide conductor cuts its corners, and has up to this much less.
    shortcut = min(0.06 * coil.conductor.width / coil.radii[-1], 0.02)
    if abs(deviation) > _TOLERANCE or deviation - shortcut < -_PROMISE:
        cause = (
            f"inductance_model {coil.inductance_model} is an approximation; use turn_sum"
            if abs(closed_over_modelled - 1) > chosen.miss
            else "its jogs, vias and leads are a large part of so small or sparse a coil; more turns, a smaller pitch "
            "or a larger size bring it closer"
        )
        warnings.append(
            f"the exported winding's inductance differs from the model's by about {_percent(deviation)}: {cause}"
        )
    return warnings


def _percent(share: float) -> str:
    return f"{100 * share:+.1f} %"
