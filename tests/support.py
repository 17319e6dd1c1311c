"""What tests of several areas share."""

import errno
import os
from pathlib import Path

import pytest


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
