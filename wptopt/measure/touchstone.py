"""Reading a network analyser's Touchstone file, through scikit-rf."""

from __future__ import annotations

import io
import re
import warnings

import numpy as np

from wptopt.errors import InputError
from wptopt.measure.measurement import Measurement

SUFFIX = re.compile(r"\.([syz](\d+)p|ts)", re.IGNORECASE)


def parse(text: str, source: str, suffix: str) -> Measurement:
    """The impedances in Touchstone `text`, from the file `source`, whose `suffix` gives the number of ports."""
    from skrf.io.touchstone import Touchstone  # not skrf.Network, which first tries to unpickle its file
    from skrf.network import s2z

    stream = io.StringIO(_checked(text, source, suffix))
    stream.name = f"measurement{suffix}"
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            file = Touchstone(stream)
            s = file.s
            z = np.full(s.shape, np.nan, dtype=complex)
            finite = np.isfinite(s).all(axis=(1, 2))
            z[finite] = s2z(s[finite], file.z0[finite], file.s_def or "power")
    except (ValueError, IndexError, KeyError, TypeError) as error:  # the parser has no error class of its own
        detail = " ".join(str(error).removeprefix("ERROR: ").split())[:120]
        raise InputError(f"{source}: not a valid Touchstone file ({detail}); export it again") from None
    if s.shape[1] > 2:
        raise InputError(f"{source}: has {s.shape[1]} ports; save the one or two that the coils are on")
    if file.parameter in "ygh" and not file.version.startswith("2"):  # scikit-rf scales these as it does impedances
        raise InputError(f"{source}: holds {file.parameter.upper()} parameters; export S or Z parameters")
    if file.noise is not None:
        raise InputError(f"{source}: the frequencies do not ascend; export one sweep, from low to high")
    if s.shape[1] == 2 and not s[:, 1, 1].any():
        raise InputError(
            f"{source}: S22 is zero throughout, so only one direction was measured and the coils' impedances are"
            " unknown; measure all four parameters, or each coil alone as .s1p"
        )
    return Measurement.of(source, file.f, z, [])


def _checked(text: str, source: str, suffix: str) -> str:
    """`text` without comments and decimal commas. Faults that the parser would miss or not place are refused here."""
    match = SUFFIX.fullmatch(suffix)
    ports = int(match[2]) if match and match[2] else None
    if ports not in (None, 1, 2):
        raise InputError(f"{source}: has {ports} ports; save the one or two that the coils are on")
    lines = [line.partition("!")[0].strip() for line in text.splitlines()]
    if not any(line.startswith("#") for line in lines):
        raise InputError(f"{source}: has no option line, such as `# Hz S RI R 50`, to give its units; export it again")
    has_keywords = any(line.startswith("[") for line in lines)  # version 2, whose points may span lines
    for number, line in enumerate(lines, 1):
        if not line or line[0] == "[":
            continue
        line = lines[number - 1] = re.sub(r"(?<=\d),(?=\d)", ".", line)
        if line[0] == "#":
            continue
        try:
            count = len([float(word) for word in line.split()])
        except ValueError:
            raise InputError(
                f"{source}, line {number}: expected numbers and spaces, not {line[:40]!r}; comments start with !"
            ) from None
        if ports and not has_keywords and count != 1 + 2 * ports**2:
            raise InputError(
                f"{source}, line {number}: has {count} numbers where a {suffix} file has {1 + 2 * ports**2};"
                " the file is cut short or has the wrong extension"
            )
    if not any(line and line[0] not in "#[" for line in lines):
        raise InputError(f"{source}: holds no data; export it again")
    return "\n".join(lines) + "\n"
