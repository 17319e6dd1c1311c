"""Every diagnostic that a design can raise: its code, whether it doubts a number, and its words.

Codes are public, since ``search.avoid`` takes them: never rename one. docs/diagnostics.md lists them.
"""

from collections.abc import Iterable
from typing import NamedTuple


class Code(NamedTuple):
    """`template` takes the diagnostic's part and figures."""

    is_doubt: bool
    template: str


_DOUBTS = {
    # Inductance
    "thick_conductor": (
        "{part}: the conductor is thick for so small a coil, so its inductance may be off by more than 1 %"
    ),
    "few_strands": (
        "{part}: the litz has few strands for so small a coil, so its inductance may be low by more than 1 %"
    ),
    "formula_range": (
        "{part}: the winding {cause} {model}, which assumes dense, even turns: it differs from the turn sum by "
        "{error:+.1f %}; use inductance_model: turn_sum"
    ),
    "formula_with_plates": (
        "{part}: with the plates, {model} differs from the turn sum by {error:+.1f %}; use inductance_model: turn_sum"
    ),
    # Eddy currents
    "high_frequency": (
        "{part}: {frequency:4 Hz} is above the {limit:4 Hz} to which the loss model is checked; it leaves out "
        "radiation, dielectric loss and surface roughness"
    ),
    "thick_strands": (
        "{part}: the litz strands are {depths:.1f} skin depths thick, so the loss depends on how they are packed and "
        "is uncertain; use finer strands or solid wire"
    ),
    "large_conductor": (
        "{part}: the conductor is large for turns this small, so resistance and coupling may be off by more than 5 % "
        "and inductance by more than 1 %"
    ),
    "cut_corners": (
        "{part}: the conductor is wide for sides this short, and the current cuts the corners, so resistance may be "
        "off by more than 5 % and inductance by more than 1 %"
    ),
    "unresolved_eddies": (
        "{part}: the eddy currents of this winding are not fully resolved at a skin depth of {depth:3 m}, so its "
        "resistance may be off by more than 5 %"
    ),
    "near_self_resonance": (
        "{part}: the frequency is near its self-resonance of about {resonance:2 Hz}: its terminals show about "
        "{rise:.0f %} more L than reported, and more loss"
    ),
    "self_resonant": (
        "{part}: the frequency is {place} its self-resonance of about {resonance:2 Hz}: it no longer acts as the plain "
        "inductor that is reported"
    ),
    "radiation": "{part}: radiation is left out, and in free space adds {share:.0f %} to its resistance",
    "winding_at_rim": (
        "{part}: the winding runs along its plate's rim, close to the other coil, so resistances may be off by more "
        "than 5 % and forces by more than 10 %"
    ),
    "winding_on_metal": (
        "{part}: the winding lies so close to its metal plate that its field, and with it the coupling, may be off by "
        "more than 2 %"
    ),
    "eddy_force": (
        "the windings are so close that their eddy currents give much of the force, which with plates is estimated: "
        "forces may be off by more than 10 %"
    ),
    "unresolved_exchange": (
        "the windings are too close for their eddy currents to be resolved: below a gap of {enough:2 m}, resistances "
        "may be off by more than 5 %, inductances by more than 1 %, and forces by far more"
    ),
    "wide_trace_force": "the coils are very close for so wide a trace: the force may be off by more than 1 %",
    # Plates
    "plate_mesh": "the gap is too small for the plates' mesh: L and M may be off by more than 2 %",
    "close_plates": (
        "the other coil or its plates come within {clearance:4 m} of {part}'s plates; below {enough:4 m}, L, M and "
        "force may be off by more than 5 %"
    ),
    "field_cancelled": (
        "{part}: metal this close cancels most of the winding's field; the inductance left may be off by more than 5 %"
    ),
    "saturation": (
        "{part}: the ferrite reaches {peak:3 T} against a saturation of {limit:3 T}, and the linear model fails there; "
        "thicken it or lower the current"
    ),
    # Fields at points
    "probe_near_conductor": (
        "{part}: the field is taken within a width of its conductor, in which current crowds at the edges, so it may "
        "be off by more than 20 %"
    ),
    "probe_screened": (
        "{part}: the plates cancel over {share:.0f %} of the windings' field there, and what is left may be off by "
        "more than 20 %"
    ),
    "probe_induced": (
        "fields at points leave out the eddy currents that each coil induces in the other, which have {share:.0f %} of "
        "the coils' magnetic moment; they may be off by as much"
    ),
    "inside_conductor": "some points lie inside a conductor, where the field is not modelled; they give NaN",
    # The envelope and the link
    "coarse_envelope": "the envelope is too wide for its gap to be scanned finely; an extreme may be missed",
    "harmonics": (
        "the receiver filters the rectifier's harmonics too little for first-harmonic analysis: check the power and "
        "input phase in a transient simulation"
    ),
    "dc_source_voltage": (
        "link.source_voltage is given as DC, but is taken as the RMS of a sine; a full bridge makes 0.9 of its supply "
        "voltage, and a half bridge 0.45"
    ),
    # Sweeps, comparisons and stored runs
    "unbuildable_points": "{count:,.0f} of {total:,.0f} points cannot be built and are empty; first {first}",
    "estimated_capacitance": "above {start:2 Hz}, L and R depend on self-capacitance, which the model only estimates",
    "other_coil_in_place": (
        "{part} is modelled with {other} in place and open; by itself it has {inductance:+.1f %} in L and "
        "{resistance:+.1f %} in R. If it was measured without {other}, compare with a design that has only this coil"
    ),
    "stored_warning": "{text}",
}

_ADVICE = {
    "coupling_null": "the coupling changes sign within the envelope: there is a null",
    "uncoupled": "the coils are not coupled at some pose, so no source voltage delivers the link's power there",
    "frequency_splitting": (
        "frequency splitting: at this coupling and load the link has extra resonances, which can mislead a controller "
        "that tracks phase; it ends with less coupling or {change} load resistance"
    ),
    "filter_voltage": "the {part} filter capacitor carries a higher voltage than {part}.capacitor_voltage",
}

CODES = {code: Code(code in _DOUBTS, template) for code, template in (_DOUBTS | _ADVICE).items()}

_NEVER_IN_A_SEARCH = (
    "inside_conductor",
    "unbuildable_points",
    "estimated_capacitance",
    "other_coil_in_place",
    "stored_warning",
)
AVOIDABLE = tuple(code for code in CODES if code not in _NEVER_IN_A_SEARCH)
"""The codes that ``search.avoid`` takes."""

# A diagnostic concerns a result that was computed. These are the metrics, as patterns, that bring each one to light.
_IMPEDANCE = ("?x.inductance", "?x.resistance", "mutual_inductance", "min(coupling)")
_REVEALED_BY = {
    **dict.fromkeys(("eddy_force", "wide_trace_force"), ("force", "min(force)")),
    **dict.fromkeys(("probe_near_conductor", "probe_screened", "probe_induced"), ("field.*", "max(field.*)")),
    **dict.fromkeys(
        ("harmonics", "uncoupled", "frequency_splitting", "filter_voltage"), ("efficiency", "min(efficiency)")
    ),
}


def revealing(codes: Iterable[str]) -> tuple[str, ...]:
    """Patterns of the metrics that must be computed to know whether a design raises `codes`."""
    return tuple(dict.fromkeys(pattern for code in sorted(codes) for pattern in _REVEALED_BY.get(code, _IMPEDANCE)))
