"""Whatever has happened to the cache of compiled kernels, they give the right result."""

import errno
import runpy
import shutil
import sys

import numba
import pytest

from wptopt import compiling

SOURCE = "from wptopt.compiling import kernel\n{}\n@kernel\ndef f(x):\n    return {}\n"


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Gives x² + 1 as a kernel that is new to this process, as after a restart."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "square.py").write_text(SOURCE.format("", "x * x + 1"))
    return lambda: runpy.run_path(str(tmp_path / "square.py"))["f"]


def from_cache(function):
    assert function(3.0) == 10
    return bool(function.stats.cache_hits)


DAMAGES = {
    "empty": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "zeros": lambda data: bytes(len(data)),
    "a hole": lambda data: data[:100] + bytes(40) + data[140:],
    "text": lambda data: b"not a cache\n",
}


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_file_is_replaced(load, tmp_path, suffix):
    assert not from_cache(load())
    for name, damage in DAMAGES.items():
        (path,) = tmp_path.rglob(f"*.{suffix}")
        path.write_bytes(damage(path.read_bytes()))
        assert not from_cache(load()), name
        assert from_cache(load()), name


def test_code_for_another_signature_is_not_run(load, tmp_path):
    """Two processes that compile at once can give their data files the same number."""
    function = load()
    assert (function(3), function(0.5)) == (10, 1.25)
    for_integers, for_floats = sorted(tmp_path.rglob("*.nbc"))
    shutil.copy(for_integers, for_floats)
    assert load()(0.5) == 1.25


def test_a_cache_that_cannot_be_written_is_done_without(load, tmp_path, monkeypatch):
    function = load()
    shutil.rmtree(tmp_path / "cache")
    (tmp_path / "cache").touch()  # a file in the folder's place stops root too
    assert not from_cache(function)

    def refuse(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr("os.makedirs", refuse)
    assert not from_cache(load())


def test_a_full_disk_with_an_empty_index_is_survived(load, tmp_path, monkeypatch):
    load()(3.0)
    next(tmp_path.rglob("*.nbi")).write_bytes(b"")

    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.replace", refuse)
    assert not from_cache(load())


def test_an_edit_to_a_called_kernel_is_noticed(load, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "square.py").write_text(SOURCE.format("from called_kernel import f as g", "g(x) + 1"))
    for expression, expected in [("x * x", 10), ("x * x * x", 28)]:
        (tmp_path / "called_kernel.py").write_text(SOURCE.format("", expression))
        compiling._source_digest.cache_clear()
        assert load()(3.0) == expected
        del sys.modules["called_kernel"]
