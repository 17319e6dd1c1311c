"""Printing: results to stdout; notes, warnings and errors to stderr, as plain text in any encoding."""

from __future__ import annotations

import codecs
import io
import os
import re
import shlex
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import PurePath, PureWindowsPath
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from wptopt.diagnostics import Diagnostic

_ASCII = {
    **{"µ": "u", "μ": "u", "Ω": "ohm", "°": "deg", "·": "*", "×": "x", "±": "+/-", "√": "sqrt", "π": "pi"},
    **{"≤": "<=", "≥": ">=", "−": "-", "–": "-", "—": "-", "…": "...", "→": "->", "≈": "~"},
    **{"²": "^2", "³": "^3", "∂": "d", "П": "P", "γ": "gamma", "ρ": "rho", "ε": "eps", "ω": "omega"},
}
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def prepare_streams() -> None:
    """Make stdout and stderr spell out what their encoding lacks (``uH``, ``ohm``) rather than fail."""
    codecs.register_error("wptopt.spell", _spell_error)
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # started with the stream closed
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: PTH123, SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="wptopt.spell")


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print aligned columns; no cell is cut or read as markup. Without `headers` there is no heading."""
    table = [[_printable(str(cell)).replace("\n", " ") for cell in row] for row in (headers, *rows)]
    columns = range(max(map(len, table)))
    widths = [max(len(row[column]) for row in table if column < len(row)) for column in columns]
    table[:1] = [table[0], ["-" * width for width in widths]] if headers else []
    for row in table:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=False)).rstrip())


def quoted_path(path: PurePath) -> str:
    """`path` as one word of a command that the user can paste into the system's shell."""
    text = path.as_posix()  # on Windows, cmd, PowerShell and Git Bash all pass forward slashes on
    text = f"./{text}" if text.startswith("-") else text
    if not isinstance(path, PureWindowsPath):
        return shlex.quote(text)
    return text if re.fullmatch(r"[\w./:-]+", text) else f'"{text}"'  # cmd knows no single quotes


def warn(text: str) -> None:
    """Print a warning."""
    print(f"warning: {_printable(text)}", file=sys.stderr)


def note(text: str) -> None:
    """Print advice."""
    print(f"note: {_printable(text)}", file=sys.stderr)


def print_diagnostics(diagnostics: Iterable[Diagnostic]) -> None:
    """Print doubts as warnings, then advice as notes."""
    for each in sorted(diagnostics, key=lambda each: not each.is_doubt):
        (warn if each.is_doubt else note)(each.message)


def fail(text: str) -> None:
    """Print an error."""
    print(f"error: {_printable(text)}", file=sys.stderr)


def _printable(text: str) -> str:
    """`text` as it will appear, without the control characters that would steer a terminal."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    codecs.register_error("wptopt.spell", _spell_error)
    return _CONTROL.sub(" ", text).encode(encoding, "wptopt.spell").decode(encoding)


def _spell_error(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letters = error.object[error.start : error.end]
    spelt = (_ASCII.get(c) or unicodedata.normalize("NFKD", c).encode("ascii", "ignore").decode() for c in letters)
    return "".join(text or "?" for text in spelt), error.end
