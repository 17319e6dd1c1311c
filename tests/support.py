"""What tests of several areas share."""

import errno
import os
from pathlib import Path

import numpy as np
import pytest

from wptopt.model.engine import choice
from wptopt.model.geometry.coils import Coils
from wptopt.model.geometry.scene import Scene


def require(found, what):
    """Return `found`; without it, skip on a user's machine and fail in CI."""
    if not found:
        if os.environ.get("CI"):
            pytest.fail(f"{what} is missing, and CI must run this test")
        pytest.skip(f"needs {what}")
    return found


def held_open(monkeypatch, *names):
    """Refuse to replace or delete files of these names, as Windows does if they are open; gives the set, to change."""
    held, replace, unlink = set(names), Path.replace, Path.unlink

    def check(path):
        if path.name in held and path.exists():
            error = PermissionError(errno.EACCES, "The process cannot access the file", str(path))
            error.winerror = 32
            raise error

    monkeypatch.setattr(Path, "replace", lambda path, target: check(target) or replace(path, target))
    monkeypatch.setattr(Path, "unlink", lambda path, **options: check(path) or unlink(path, **options))
    monkeypatch.setattr("wptopt.files._PAUSES", (0.001,))
    return held


def solve_plates(tx, rx, pose, frequency):
    """The plates' solution for one pose, by the method that the engine chooses. Nothing is tested for contact."""
    coils = tuple(Coils.of(coil) for coil in (tx, rx) if coil is not None)
    index, poses = np.zeros((1, len(coils)), dtype=int), np.array([pose], dtype=float)
    scene = Scene(coils, index, poses, np.array([float(frequency)]), np.eye(len(coils)))
    ((method, _),) = choice.for_plates(scene)
    return method.solve(scene, 0)
