"""Opening an instrument's file, whichever kind it is."""

from __future__ import annotations

import os
import re
from pathlib import Path

import numpy as np

from wptopt.config.text import read_text
from wptopt.errors import InputError
from wptopt.measure import table, touchstone, traces
from wptopt.measure.connection import AUTO, SERIES, SHUNT, Ratio, coils, named
from wptopt.measure.measurement import Measurement
from wptopt.measure.network import Network
from wptopt.measure.plausibility import check_impedance

_MAX_BYTES = 32_000_000  # a two-port sweep of 100,001 points takes 20 MB
_TOUCHSTONE = re.compile(r"^(# *[kmg]?hz +([syzgh] +)?(ri|ma|db)\b|\[version\] +2)", re.IGNORECASE | re.MULTILINE)


def read_measurement(
    path: str | os.PathLike[str], connection: str = AUTO, *, lone: bool = False, ratio: Ratio | None = None
) -> Measurement:
    """The impedances in a Touchstone file, known by its extension, or else in an analyser's table of text.

    `lone` and `ratio` settle what a two-port file leaves open: whether the design has a single coil, and how the
    impedances of its two relate. Without `ratio` they are equal.
    """
    source, connection = os.fspath(path), named(connection)
    with np.errstate(all="ignore"):  # a point that overflows is left out, with a note
        file = _parse(source)
        if isinstance(file, Network):
            file = coils(file, source, connection, lone, ratio)
        elif connection in (SERIES, SHUNT):
            raise InputError(
                f"{source}: holds an impedance, not the S21 that {connection} needs; leave --connection out"
            )
        check_impedance(file, source)
    return file


def _parse(source: str) -> Measurement | Network:
    suffix = Path(source).suffix
    if suffix.lower() in (".xls", ".xlsx", ".ods"):
        raise InputError(f"{source}: is a workbook; save the sheet as CSV")
    text = read_text(source, _MAX_BYTES)
    if touchstone.SUFFIX.fullmatch(suffix):
        return touchstone.parse(text, source, suffix)
    if _TOUCHSTONE.search(text[:10_000]):
        raise InputError(f"{source}: is a Touchstone file; name it .s1p or .s2p, after its number of ports")
    return traces.parse(text, source) if traces.is_one(text) else table.parse(text, source)
