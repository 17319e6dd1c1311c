"""``wptopt export``: a design in another tool's format."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wptopt.cli.output import print_diagnostics, warn
from wptopt.errors import InputError

if TYPE_CHECKING:
    from wptopt.arrays import Floats

_MAX_FREQUENCIES = 10_001


def command(
    design: Annotated[Path, typer.Argument(metavar="DESIGN", help="A design file.")],
    output: Annotated[str, typer.Option("--output", "-o", metavar="PATH", help="The file to write, or its folder.")],
    format: Annotated[
        str | None,
        typer.Option(
            "--format", metavar="FORMAT", help="kicad, dxf, svg, spice or touchstone. Default: by the suffix of PATH."
        ),
    ] = None,
    coil: Annotated[
        str | None, typer.Option(metavar="tx|rx", help="The coil to draw, for kicad, dxf and svg. Default: tx.")
    ] = None,
    via_diameter: Annotated[
        str | None, typer.Option(metavar="SIZE", help="Of a printed coil's vias, such as 0.45mm; the drill is half.")
    ] = None,
    layers: Annotated[
        str | None,
        typer.Option(
            metavar="NAMES", help="For kicad, the board's copper layers, the facing one first, such as In1.Cu,In2.Cu."
        ),
    ] = None,
    frequencies: Annotated[
        str | None,
        typer.Option(metavar="LOW:HIGH:COUNT", help="For touchstone, in equal ratios, such as 10kHz:1MHz:201."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace a file that is no earlier export.")] = False,
) -> None:
    """Write a design as a KiCad footprint, a drawing or a circuit."""
    from wptopt.export.formats import export

    file, diagnostics, departures = export(
        design,
        output,
        format=format,
        coil=coil,
        via_diameter=None if via_diameter is None else _quantity("--via-diameter", via_diameter, "m"),
        layers=layers,
        frequencies=None if frequencies is None else _frequencies(frequencies),
        force=force,
    )
    print_diagnostics(diagnostics)
    for text in departures:
        warn(text)
    print(f"Wrote {file}", file=sys.stdout if file.is_file() else sys.stderr)  # a pipe carries the export alone


def _quantity(option: str, text: str, unit: str) -> float:
    from wptopt.config.units import parse_quantity

    try:
        return parse_quantity(text, unit)
    except InputError as error:
        raise InputError(f"{option}: {error}") from None


def _frequencies(text: str) -> Floats:
    import numpy as np

    *ends, count = (part.strip() for part in text.split(":"))
    if len(ends) != 2 or not (count.isdecimal() and len(count) < 9 and 2 <= int(count) <= _MAX_FREQUENCIES):
        raise InputError(
            f"--frequencies takes LOW:HIGH:COUNT with 2 to {_MAX_FREQUENCIES} points, such as 10kHz:1MHz:201"
        )
    low, high = (_quantity("--frequencies", end, "Hz") for end in ends)
    if not 0 < low < high:
        raise InputError("--frequencies: LOW must be above zero and below HIGH")
    return np.geomspace(low, high, int(count))
