"""Handing a design to other tools: KiCad, CAD programs and circuit simulators."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from wptopt.diagnostics import doubts
from wptopt.errors import ModelWarning

__all__ = ["write"]


def write(
    design: str | os.PathLike[str] | Mapping[str, Any],
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    coil: str | None = None,
    via_diameter: float | None = None,
    layers: str | Sequence[str] | None = None,
    frequencies: ArrayLike | None = None,
    force: bool = False,
) -> None:
    """Write a design in another tool's format.

    Parameters
    ----------
    design
        The path of a design file, or a dict in the file's format.
    path
        The file to write, or a folder for a file named after the design. It is replaced only if the export succeeds.
    format
        ``kicad``, ``dxf``, ``svg``, ``spice`` or ``touchstone``; by default the suffix of `path` decides.
        A SPICE file named ``.lib``, ``.sub`` or ``.inc`` holds subcircuits only.
    coil
        ``tx`` or ``rx``: the coil that a footprint or drawing shows; by default tx, or a footprint's only printed coil.
    via_diameter
        Of a printed coil's vias, m; the drill is half of it. By default the trace's width, within 0.6 mm to 2 mm.
    layers
        The board's copper layer for each layer of a footprint, the facing one first, such as ``["In1.Cu", "In2.Cu"]``.
        By default neighbouring layers from ``F.Cu`` on.
    frequencies
        Of a Touchstone file, Hz; by default from a quarter of the design's frequency to four times it.
    force
        Replace a file that is neither empty nor an earlier export in this format.

    Raises
    ------
    InputError
        If the design is faulty, the format cannot hold it, its winding leaves no room for vias, or another file is
        in the way.

    Warns
    -----
    ModelWarning
        For the model's doubts, and wherever the exported winding departs from the model.
    """
    from wptopt.export.formats import export

    _, diagnostics, departures = export(
        design,
        path,
        format=format,
        coil=coil,
        via_diameter=via_diameter,
        layers=layers,
        frequencies=frequencies,
        force=force,
    )
    for text in [*doubts(diagnostics), *departures]:
        warnings.warn(text, ModelWarning, stacklevel=2)
