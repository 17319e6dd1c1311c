"""Opening an instrument's file, whichever kind it is."""

from __future__ import annotations

import os
import re
from pathlib import Path

from wptopt.config.text import read_text
from wptopt.errors import InputError
from wptopt.measure import table, touchstone
from wptopt.measure.measurement import Measurement

_MAX_BYTES = 32_000_000  # a two-port sweep of 100,001 points takes 20 MB


def read_measurement(path: str | os.PathLike[str]) -> Measurement:
    """The impedances in a Touchstone file, known by its extension, or else in an analyser's table of text."""
    source, suffix = os.fspath(path), Path(path).suffix
    if suffix.lower() in (".xls", ".xlsx", ".ods"):
        raise InputError(f"{source}: is a workbook; save the sheet as CSV")
    text = read_text(path, _MAX_BYTES)
    if touchstone.SUFFIX.fullmatch(suffix):
        return touchstone.parse(text, source, suffix)
    if re.search(r"^# *[kmg]?hz +[syz] +(ri|ma|db)\b", text[:10_000], re.IGNORECASE | re.MULTILINE):
        raise InputError(f"{source}: is a Touchstone file; name it .s1p or .s2p, after its number of ports")
    return table.parse(text, source)
