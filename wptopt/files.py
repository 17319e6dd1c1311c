"""Writing files so that nothing is half-written and users' text stays text."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from wptopt.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)  # reserved on Windows
_HEAD = 100_000  # bytes; a page names its kind after its styles


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A stream whose content replaces `path` in one step, and only if the block ends well."""
    given = Path(path)
    if given.exists() and not given.is_file():  # a pipe or device is written through; a folder raises here
        with given.open("wb") as stream:
            yield stream
        return
    target = given.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name}.{os.getpid()}.tmp")
    try:
        with draft.open("wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(given)) from error
    finally:
        draft.unlink(missing_ok=True)


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace `path` by `content` (text as UTF-8), or leave it as it was."""
    with replacing(path) as stream:
        stream.write(content.encode() if isinstance(content, str) else content)


def check_replaceable(path: Path, kind: str, signature: str) -> None:
    """Refuse a file with content, unless the pattern `signature` near its start shows it to be wptopt's own `kind`."""
    if path.is_file():
        with path.open("rb") as stream:
            head = stream.read(_HEAD).decode(errors="replace")
        if head and not re.search(signature, head):
            raise InputError(f"{path} exists and is no {kind} from wptopt; name another file, or add --force")


def safe_name(text: str) -> str:
    """`text` as a single, portable file name."""
    name = re.sub(r"[^\w.-]+", "-", text)[:60].strip("-.") or "design"
    return f"_{name}" if _DEVICE.fullmatch(name) else name


def csv_text(frame: pd.DataFrame, *, header: bool = True) -> str:
    """`frame` as CSV with round-trip precision; text that a spreadsheet would run gets a leading apostrophe."""
    guarded = frame.rename(columns=_inert)
    for name in guarded.select_dtypes(exclude="number"):
        guarded[name] = guarded[name].map(_inert)
    return guarded.to_csv(index=False, header=header, lineterminator="\n")


def _inert(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell
