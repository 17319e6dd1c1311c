"""Running the command line in an empty folder."""

import gc
import sys
from typing import NamedTuple

import pytest

from wptopt.cli import main

PAIR = """\
tx:
  radii: [50 mm]
  conductor: {type: wire, diameter: 1 mm}
rx: {same_as: tx}
gap: 1 m
"""


class Result(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def wptopt(tmp_path, monkeypatch, capsys):
    """Call the command's entry point in this process."""
    monkeypatch.chdir(tmp_path)
    for name in ("freeze", "set_threshold"):
        monkeypatch.setattr(gc, name, lambda *_: None)

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["wptopt", *arguments])
        with pytest.raises(SystemExit) as exit:
            main()
        return Result(exit.value.code, *capsys.readouterr())

    return call


@pytest.fixture
def design(tmp_path):
    """Write pair.yaml, two distant loops, with some more lines."""

    def write(more=""):
        (tmp_path / "pair.yaml").write_text(PAIR + more, encoding="utf-8")
        return "pair.yaml"

    return write
