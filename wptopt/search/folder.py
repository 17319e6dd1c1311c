"""The run folder: who may write to it, which files in it are ours, and reading a run back."""

from __future__ import annotations

import errno
import json
import os
import platform
import re
import secrets
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from wptopt.diagnostics import Diagnostic
from wptopt.errors import InputError
from wptopt.files import delete, write_together
from wptopt.model.version import MODEL_VERSION
from wptopt.result import InfeasibleError, Run, model_notice

FORMAT = 1
MANIFEST, CONFIG, FRONT, REPORT = "run.json", "resolved.yaml", "front.csv", "report.html"
JOURNAL, CHECKPOINT, LOCK = "optuna.journal", "checkpoint.npz", ".wptopt.lock"
EARLIER_JOURNAL = "earlier_model.journal"
_FILES = (FRONT, REPORT, JOURNAL, EARLIER_JOURNAL, CHECKPOINT, CONFIG)  # those first that a user may have open
_RESULTS = ("front", "points", "knee", "extremes", "warnings", "diagnostics", "history", "infeasible")
_PACKAGES = ("wptopt", "numpy", "scipy", "numba", "optuna", "moocore")
_HEADER = {"id": str, "seed": int, "model": int, "versions": dict, "config": dict, "status": str, "files": list}


def read_manifest(folder: Path) -> dict[str, Any]:
    """The content of a folder's run.json."""
    path = folder / MANIFEST
    if not path.is_file():
        raise InputError(
            f"{folder} is not a run folder: it has no {MANIFEST}. Give the folder that `wptopt run` wrote."
        )
    try:
        manifest: dict[str, Any] = json.loads(path.read_bytes())
        newer = manifest["wptopt_run_format"] > FORMAT
        manifest.setdefault("model", 1)
        sound = newer or all(isinstance(manifest[key], kind) for key, kind in _HEADER.items())
    except (ValueError, KeyError, TypeError, RecursionError):
        sound = False
    if not sound:
        raise InputError(f"{path} is damaged, or was not written by wptopt. Move it away, or use another folder.")
    if newer:
        raise InputError(
            f"{folder} has run folder format {manifest['wptopt_run_format']}, and this wptopt reads up to {FORMAT}. "
            "Upgrade wptopt, or use another folder."
        )
    return manifest


def provenance() -> dict[str, Any]:
    """The manifest's entries on what computes a front now."""
    versions = {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}
    return {"model": MODEL_VERSION, "versions": versions}


def _manifest_text(manifest: dict[str, Any]) -> str:
    lines = ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in manifest.items())
    return f"{{\n{lines}\n}}\n"


class Folder:
    """A run folder that this process has locked. Its manifest lists each file before the file is written."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.manifest: dict[str, Any] = read_manifest(path) if os.path.lexists(path / MANIFEST) else {}

    def check_vacant(self, *names: str) -> None:
        """Refuse if a file that a run writes (by default, any) is there and is someone else's."""
        for name in names or _FILES:
            if name not in self.manifest.get("files", ()) and os.path.lexists(self.path / name):
                raise InputError(
                    f"{self.path / name} was not written by this run, and wptopt will not overwrite it. "
                    "Move it away, or choose another folder with --out."
                )

    def check_same(self, config: dict[str, Any], seed: int) -> None:
        """Refuse to continue a run of another config or seed."""
        manifest = self.manifest
        if seed != manifest["seed"]:
            change = f"with seed {manifest['seed']}, not {seed}"
        elif (key := _difference(manifest["config"], config)) is not None:
            change = f"of a different config ({key} has changed)"
        else:
            return
        raise InputError(
            f"{self.path} holds a run {change}. Add --fresh to replace it, or choose a folder with --out "
            "(in Python: fresh=True, out=)."
        )

    @property
    def over(self) -> bool:
        """Whether the search has ended for good."""
        return self.manifest.get("status") in ("finished", "infeasible")

    def has(self, name: str) -> bool:
        """Whether a file of ours is there."""
        return name in self.manifest["files"] and (self.path / name).exists()

    def start(self, config: dict[str, Any], seed: int) -> None:
        """Begin a new run, in place of any earlier one."""
        for name in _FILES:
            self.remove(name)
        header = {"wptopt_run_format": FORMAT, "id": secrets.token_hex(4), "status": "running", "seed": seed}
        self.commit(header | provenance() | {"files": [], "config": config}, {})

    def concluded(self, outcome: dict[str, Any]) -> dict[str, Any]:
        """The manifest with `outcome` in place of any earlier results."""
        return {key: value for key, value in self.manifest.items() if key not in _RESULTS} | provenance() | outcome

    def commit(self, manifest: dict[str, Any], files: Mapping[str, str]) -> None:
        """Replace the manifest, and with it the `files` of ours that follow from it."""
        contents = {**files, MANIFEST: _manifest_text(manifest)}
        write_together({self.path / name: content for name, content in contents.items()})
        self.manifest = manifest

    def write(self, name: str, content: str | bytes) -> None:
        """Write one of the run's files."""
        self.check_vacant(name)
        if name not in self.manifest["files"]:
            self.commit(self.manifest | {"files": [*self.manifest["files"], name]}, {})
        write_together({self.path / name: content})

    def remove(self, name: str) -> None:
        """Delete a file if it is ours."""
        if name in self.manifest.get("files", ()):
            delete(self.path / name)

    def sweep(self) -> None:
        """Delete the drafts that a killed run left."""
        draft = re.compile(rf"\.({'|'.join(map(re.escape, (MANIFEST, *_FILES)))})\.\d+\.tmp")
        for path in self.path.iterdir():
            if draft.fullmatch(path.name):
                path.unlink(missing_ok=True)


def _difference(old: Any, new: Any, path: str = "") -> str | None:
    """The path of the first key in which two configs differ."""
    if isinstance(old, dict) and isinstance(new, dict):
        found = (_difference(old.get(key), new.get(key), f"{path}.{key}".lstrip(".")) for key in old | new)
        return next(filter(None, found), None)
    return None if old == new else path


@contextmanager
def locked(path: Path) -> Iterator[Folder]:
    """The folder, made if need be, under a lock that the system drops when this process ends, however it does."""
    if path.exists() and not path.is_dir():
        raise InputError(f"{path} is a file; a run needs a folder. Choose one with --out.")
    path.mkdir(parents=True, exist_ok=True)
    with (path / LOCK).open("ab") as lock:
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno not in (errno.EAGAIN, errno.EACCES):
                raise OSError(error.errno, f"Cannot lock the run folder ({error.strerror})", str(path)) from None
            raise InputError(f"{path} is in use by another wptopt run. Wait for it, or use another folder.") from None
        yield Folder(path)


def load_run(folder: str | os.PathLike[str]) -> Run:
    """Open the run in `folder`.

    Raises
    ------
    InputError
        If the folder holds no run, one without a front yet, or one of a newer format.
    InfeasibleError
        If the run found no feasible design.
    """
    return run_of(Path(folder), read_manifest(Path(folder)))


def run_of(path: Path, manifest: dict[str, Any]) -> Run:
    """The run that `manifest` describes, in the folder `path`. It raises as `load_run` does."""
    import numpy as np
    import pandas as pd

    from wptopt.config import load

    try:
        if manifest["status"] == "infeasible":
            message = "\n".join([manifest["infeasible"]["message"], *model_notice(manifest["model"])])
            raise InfeasibleError(**manifest["infeasible"] | {"message": message})
        if "front" not in manifest:
            raise InputError(f"The run in {path} has no front yet. Let `wptopt run` finish it, or resume it.")
        study = load(manifest["config"])
        front = pd.DataFrame(manifest["front"])
        columns = [manifest["points"][variable.path] for variable in study.variables]
        return Run(
            study=study,
            front=front,
            points=np.array(columns, dtype=float).reshape(len(columns), len(front)).T,
            knee=int(manifest["knee"]),
            extremes=dict(manifest["extremes"]),
            warnings={int(id): list(texts) for id, texts in manifest["warnings"].items()},
            diagnostics={
                int(id): _diagnostics(texts, manifest.get("diagnostics", {}).get(id, []))
                for id, texts in manifest["warnings"].items()
            },
            stop_reason=manifest["stop_reason"],
            finished=manifest["status"] == "finished",
            evaluations=manifest["evaluations"],
            seconds=manifest["seconds"],
            seed=manifest["seed"],
            versions=manifest["versions"],
            model_version=manifest["model"],
            history=pd.DataFrame(manifest["history"]),
            folder=path,
        )
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{path / MANIFEST} is damaged. Run the study again with --fresh.") from None


def _diagnostics(texts: list[str], records: list[dict[str, Any]]) -> list[Diagnostic]:
    """One design's diagnostics. A sentence stands in where the folder has no record that this version can word."""
    found = [Diagnostic.of("stored_warning", "run", text=str(text)) for text in texts]
    for place, record in enumerate(records):
        with suppress(KeyError, IndexError):
            if (diagnostic := Diagnostic.from_record(record)).message:
                found[place] = diagnostic
    return found
