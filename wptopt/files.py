"""Writing files so that nothing is half-written and users' text stays text."""

from __future__ import annotations

import errno
import os
import re
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from wptopt.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)  # reserved on Windows
_HEAD = 100_000  # bytes; a page names its kind after its styles
_WINDOWS_BUSY = (5, 32, 33)  # access denied, sharing violation, lock violation
_PAUSES = (0.05, 0.2, 0.75)  # seconds; a virus scanner or an indexer soon lets go


class FileInUseError(PermissionError):
    """Windows will not replace or delete a file while another program has it open."""


def _patiently(action: Callable[[], object], path: Path) -> None:
    """Replace or delete `path` by `action`, waiting a second for another program to close it."""
    for pause in (0.0, *_PAUSES):
        time.sleep(pause)
        try:
            action()
            return
        except PermissionError as error:
            if getattr(error, "winerror", None) not in _WINDOWS_BUSY:
                raise
    advice = "another program has this file open, or it is read-only. Close it, and give the same command again."
    raise FileInUseError(errno.EACCES, advice, str(path))


def delete(path: Path) -> None:
    """Delete a file if it is there."""
    _patiently(lambda: path.unlink(missing_ok=True), path)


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
        _patiently(lambda: draft.replace(target), given)
    except OSError as error:
        if error.filename is None or Path(error.filename) == draft:  # else it is about a file of the block's own
            raise OSError(error.errno, error.strerror, str(given)) from error
        raise
    finally:
        with suppress(OSError):
            draft.unlink()


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace `path` by `content` (text as UTF-8), or leave it as it was."""
    write_together({Path(path): content})


def write_together(contents: Mapping[Path, str | bytes]) -> None:
    """Replace several files, in order, and none until all the new contents are on the disk."""
    with ExitStack() as drafts:
        for path, content in reversed(list(contents.items())):
            stream = drafts.enter_context(replacing(path))
            stream.write(content.encode() if isinstance(content, str) else content)
            stream.flush()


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
