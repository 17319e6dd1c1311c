"""Checking an export's options, and handing the design to the format's writer."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from wptopt.config import Study, load_design
from wptopt.diagnostics import Diagnostic
from wptopt.errors import InputError
from wptopt.export import board_layers, kicad, svg
from wptopt.export.winding import wind
from wptopt.files import check_replaceable, safe_name, write_atomically
from wptopt.model.conductors import Trace
from wptopt.model.design import Design
from wptopt.notation import engineering

_SPICE_LIBRARIES = (".lib", ".sub", ".subckt", ".inc", ".mod")  # files that another circuit includes
_SUFFIXES = {
    "kicad": (".kicad_mod",),
    "dxf": (".dxf",),
    "svg": (".svg",),
    "spice": (".cir", ".sp", ".spice", ".net", *_SPICE_LIBRARIES),
    "touchstone": (".s1p", ".s2p"),
}
_SIGNATURES = {  # how an earlier export starts; editors that save the file anew change it
    "kicad": r"\A\(footprint .*\(generator wptopt\)",
    "dxf": r"\A999\s+wptopt: ",
    "svg": r"\A<\?xml .*\n<svg .*\n<title>.*, [tr]x</title>",
    "spice": r"\A\* wptopt: ",
    "touchstone": r"\A! wptopt: ",
}
_LIBRARY = ".pretty"  # KiCad's folder of footprints
_DRAWINGS = ("kicad", "dxf", "svg")


def export(
    source: str | os.PathLike[str] | Mapping[str, Any],
    path: str | os.PathLike[str],
    *,
    format: str | None,
    coil: str | None,
    via_diameter: float | None,
    layers: str | Sequence[str] | None,
    frequencies: ArrayLike | None,
    force: bool,
) -> tuple[Path, list[Diagnostic], list[str]]:
    """Do what `wptopt.export.write` does, but return the file, the diagnostics and the file's departures."""
    target = Path(path)
    chosen = _format(format, target)
    side = None if coil is None else str(coil).lower()
    if side not in (None, "tx", "rx"):
        raise InputError(f"--coil must be tx or rx, not {coil!r}")
    if frequencies is not None and chosen != "touchstone":
        raise InputError(f"--frequencies applies to touchstone only; leave it out for {chosen}")
    if layers is not None and chosen != "kicad":
        raise InputError(f"--layers applies to kicad only; leave it out for {chosen}")
    study = load_design(source)
    design = study.design()
    if os.fspath(path).endswith(("/", os.sep)) or target.is_dir() or target.suffix.lower() == _LIBRARY:
        if target.is_file():
            raise InputError(f"{target} is a file, not a folder; remove it, or name another folder")
        suffix = ".s2p" if chosen == "touchstone" and design.rx is not None else _SUFFIXES[chosen][0]
        target /= safe_name(study.name) + (f"-{side}" if side else "") + suffix
    if not isinstance(source, Mapping) and target.exists() and target.samefile(source):
        raise InputError(f"{target} is the design itself; name another file, such as coil{_SUFFIXES[chosen][0]}")
    if side == "rx" and design.rx is None:
        raise InputError("the design has no rx; leave out --coil to export its one coil")
    if chosen in _DRAWINGS:
        text, diagnostics, departures = _drawing(design, study.name, chosen, side, via_diameter, layers)
    else:
        if side and design.rx is not None:
            raise InputError(f"a {chosen} file holds both coils and their coupling; leave out --coil")
        if via_diameter is not None:
            raise InputError(f"a {chosen} file has no vias; leave out --via-diameter")
        text, diagnostics = _circuit(design, study, chosen, target, frequencies)
        departures = []
    if not force:
        check_replaceable(target, f"{chosen} export", _SIGNATURES[chosen])
    write_atomically(target, text)
    return target, diagnostics, departures


def _format(given: str | None, target: Path) -> str:
    """The format asked for, or else the one that the file's suffix stands for."""
    suffix = target.suffix.lower().replace(_LIBRARY, ".kicad_mod")
    implied = next((name for name, suffixes in _SUFFIXES.items() if suffix in suffixes), None)
    if given is None:
        if implied is None:
            known = ", ".join(f"{name} ({suffixes[0]})" for name, suffixes in _SUFFIXES.items())
            known = known.replace(".s1p", ".s2p, or .s1p for one coil")
            raise InputError(f"the name {target} does not tell the format; give --format, one of {known}")
        return implied
    chosen = str(given).lower()
    if chosen not in _SUFFIXES:
        raise InputError(f"unknown format {given!r}; choose from {', '.join(_SUFFIXES)}")
    if implied not in (None, chosen):
        raise InputError(f"{target} names a {implied} file, but the format is {chosen}; change one of them")
    return chosen


def _drawing(
    design: Design, name: str, format: str, side: str | None, via: float | None, layers: str | Sequence[str] | None
) -> tuple[str, list[Diagnostic], list[str]]:
    unasked = side is None and design.rx is not None
    if unasked and format == "kicad" and design.rx is not None:
        printed = [each for each, coil in (("tx", design.tx), ("rx", design.rx)) if isinstance(coil.conductor, Trace)]
        if len(printed) == 1:  # the only coil that can be a footprint
            side, unasked = printed[0], False
    coil, side = (design.rx, "rx") if design.rx is not None and side == "rx" else (design.tx, "tx")
    if via is not None and not isinstance(coil.conductor, Trace):
        raise InputError(f"{side} is not a printed coil and has no vias; leave out --via-diameter")
    if via is not None and not (isinstance(via, Real) and 0.1e-3 <= via <= 10e-3):
        shown = engineering(via, "m") if isinstance(via, Real) else repr(via)
        raise InputError(f"--via-diameter must lie between 0.1 mm and 10 mm, not {shown}")
    try:
        if format == "kicad":
            kicad.check(coil)
            copper_layers = board_layers.choose(coil.layers, layers)
        layout, departures = wind(coil, via_diameter=via)
    except InputError as error:
        raise InputError(f"{side}: {error}") from None
    _, diagnostics = replace(design, link=None, envelope={}).evaluate([f"{side}.inductance"])
    departures = [f"{side}: {text}" for text in departures]
    if unasked and design.rx != design.tx:
        departures.append("the file holds tx alone; export rx to another file with --coil rx")
    if format == "kicad":
        return kicad.footprint(coil, layout, name, side, copper_layers), diagnostics, departures
    if format == "svg":
        return svg.drawing(coil, layout, name, side), diagnostics, departures
    from wptopt.export import dxf  # ezdxf is slow to load

    return dxf.drawing(coil, layout, name, side), diagnostics, departures


def _circuit(
    design: Design, study: Study, format: str, target: Path, frequencies: ArrayLike | None
) -> tuple[str, list[Diagnostic]]:
    from wptopt.export.spice import netlist
    from wptopt.export.touchstone import touchstone

    if format == "spice":
        library = target.suffix.lower() in _SPICE_LIBRARIES
        return netlist(design, study.name, library=library, known=study.source.diagnostics)
    suffix, coils = (".s1p", "one coil") if design.rx is None else (".s2p", "two coils")
    if target.suffix.lower() in _SUFFIXES["touchstone"] and target.suffix.lower() != suffix:
        raise InputError(
            f"the design has {coils}, and readers take the number of ports from the name; "
            f"call the file {target.with_suffix(suffix)}"
        )
    return touchstone(design, study.name, frequencies)
