"""Choosing the layout of a coil that keeps its spacing and comes closest to the model's inductance."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from wptopt.errors import InputError
from wptopt.export.clearance import keeps_spacing
from wptopt.export.inductance import inductance_change
from wptopt.export.layout import Hole, Layout
from wptopt.export.routing import NoRoomError, Plan, route
from wptopt.model.coil import Coil
from wptopt.model.conductors import Trace
from wptopt.notation import engineering

TOLERANCE = 0.028
"""A larger relative change of inductance is reported: 3 %, less what the estimate may be out by."""

_CLOSE_ENOUGH = 0.01
_VIA, _LARGEST_VIA, _PAD = 0.6e-3, 2e-3, 1.6e-3
_LEAST_SPACING = 0.2e-3
"""Kept by a single turn, which has no spacing of its own, and by the ends of a sparse winding that must give way."""


def wind(coil: Coil, *, via_diameter: float | None = None) -> tuple[Layout, list[str]]:
    """A continuous winding for `coil`, and a warning for each way in which it departs from the model."""
    bare = replace(coil, backing=())
    modelled, closed = bare.inductance, replace(bare, inductance_model="turn_sum").inductance
    wanted = _full_plan(coil, via_diameter)
    best: tuple[float, Plan, Layout] | None = None
    for concession in _concessions(coil, wanted):
        if best and best[0] < 0 and concession.cut > best[1].cut:
            continue  # leaving more out would only lower the inductance further
        for plan in _jogs(coil, concession):
            try:
                layout = route(coil, plan)
            except NoRoomError:
                continue
            if not keeps_spacing(layout):
                continue
            change = inductance_change(coil, layout) / closed
            if best is None or abs(change) < abs(best[0]) - (0.001 if plan[:5] == best[1][:5] else _CLOSE_ENOUGH):
                best = change, plan, layout
            if abs(change) < _CLOSE_ENOUGH:
                break
        if best and abs(best[0]) <= TOLERANCE:
            break
    if best is None:
        raise InputError(_refusal(coil, wanted))
    change, plan, layout = best
    return replace(layout, width=coil.conductor.width), _warnings(coil, wanted, plan, change, closed / modelled)


def _hole(diameter: float) -> Hole:
    return Hole(0j, diameter, diameter / 2)


def _full_plan(coil: Coil, via_diameter: float | None) -> Plan:
    """The plan that gives up nothing."""
    conductor, radii = coil.conductor, coil.radii
    pitch = min((outer - inner for inner, outer in zip(radii, radii[1:], strict=False)), default=None)
    if isinstance(conductor, Trace):
        width = conductor.width
        via = _hole(via_diameter or max(_VIA, min(width, _LARGEST_VIA)))
        pad = _hole(max(_PAD, via.diameter))
    else:
        width = conductor.width + 2 * (conductor.insulation or 0.0)
        via = pad = Hole(0j, width, 0.0)
    spacing = _LEAST_SPACING if pitch is None else max(pitch - width, 0.0)
    return Plan(width, spacing, via, pad, pad, 0.0)


def _concessions(coil: Coil, plan: Plan) -> Iterator[Plan]:
    """Plans that give up more and more to find room: pad size, half a turn, spacing at the ends, then more turns."""
    pads = [plan.pad, plan.via] if coil.layers % 2 and plan.pad != plan.via else [plan.pad]
    spacings = [plan.spacing]
    while spacings[-1] > 1.001 * _LEAST_SPACING:
        spacings.append(max(spacings[-1] / 3, _LEAST_SPACING))
    for spacing in spacings:
        for cut in (0, 1):
            yield from (plan._replace(spacing=spacing, inner_pad=pad, cut=cut) for pad in pads)
    room = (coil.layers / 2 + 2) * (plan.via.diameter + 2 * plan.width + plan.spacing)
    for cut in range(2, 2 * coil.turns):
        if coil.radii[cut // 2 - 1] + min(coil.stretch, 0) > room:
            return
        for spacing in dict.fromkeys([spacings[0], spacings[-1]]):
            yield plan._replace(spacing=spacing, inner_pad=pads[-1], cut=cut)


def _jogs(coil: Coil, plan: Plan) -> Iterator[Plan]:
    """`plan` with straight jogs, then with tighter ones, which enclose more area and add length."""
    size, pitch = coil.radii[-1], plan.width + plan.spacing
    for radius in dict.fromkeys(max(size * share, pitch / 2) for share in (1e6, 2, 0.7, 0.25, 0.08, 0.02)):
        yield plan._replace(jog_radius=radius)


def _refusal(coil: Coil, plan: Plan) -> str:
    hole = engineering(2 * (coil.radii[0] + min(coil.stretch, 0)) - plan.width, "m")
    if not plan.via.drill:
        return f"no room to lead the wire out of the centre, which is {hole} across; make the inner size larger"
    count = (coil.layers + 1) // 2
    return (
        f"no room at the centre, which is {hole} across, for {count} plated hole{'s' * (count > 1)} of "
        f"{engineering(plan.via.diameter, 'm')}; make the coil larger, or use fewer layers or a smaller --via-diameter"
    )


def _warnings(coil: Coil, wanted: Plan, plan: Plan, change: float, closed_over_modelled: float) -> list[str]:
    warnings = []
    if plan.cut:
        turns = {1: "half turn", 2: "turn"}.get(plan.cut, f"{plan.cut / 2:g} turns")
        warnings.append(
            f"the centre has no room for the track's inner end, so each layer leaves out its innermost {turns} and the "
            f"inductance changes by {change:+.1%}; a larger inner size avoids this"
        )
    if plan.spacing < wanted.spacing:
        warnings.append(
            f"the track's ends keep only {engineering(plan.spacing, 'm')} of the {engineering(wanted.spacing, 'm')} "
            "between turns, since the full spacing there would not fit or would change the inductance"
        )
    deviation = (1 + change) * closed_over_modelled - 1
    if abs(deviation) > TOLERANCE:
        cause = (
            "its jogs, vias and leads are a large part of so small or sparse a coil; more turns, a smaller pitch or a "
            "larger size bring it closer"
            if abs(change) > TOLERANCE
            else f"inductance_model {coil.inductance_model} is an approximation; use turn_sum"
        )
        warnings.append(f"the exported winding's inductance differs from the model's by {deviation:+.1%}: {cause}")
    return warnings
