"""What all commands share: help, exit status and streams. Real processes where the streams matter."""

import os
import re
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest

COMMANDS = ["init", "run", "eval", "pick", "sweep", "report", "export", "compare", "formulas", "schema"]
PROGRAM = [sys.executable, "-m", "wptopt"]


def process(*arguments, stdout=subprocess.PIPE, cwd=None, **variables):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"} | variables
    return subprocess.run(
        [*PROGRAM, *arguments], stdout=stdout, stderr=subprocess.PIPE, cwd=cwd, env=environment, timeout=300
    )


@pytest.mark.parametrize("arguments", [(), ("--help",), ("-h",)])
def test_help_lists_every_command_in_full(wptopt, arguments):
    result = wptopt(*arguments)
    listed = result.out.split("Commands:")[1]
    assert (result.status, re.findall(r"(?m)^  (\w+)  ", listed)) == (0, COMMANDS)
    assert "..." not in listed


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_help(wptopt, name):
    result = wptopt(name, "--help")
    assert (result.status, result.out.split()[:3]) == (0, ["Usage:", "wptopt", name])


def test_help_loads_nothing_heavy():
    imported = set(re.findall(r"\| +([\w.]+)$", process("--help", PYTHONPROFILEIMPORTTIME="1").stderr.decode(), re.M))
    assert "typer" in imported
    assert not imported & {"numpy", "numba", "scipy", "pandas", "optuna", "plotly", "yaml"}


def test_version(wptopt):
    assert wptopt("--version") == (0, f"wptopt {metadata.version('wptopt')}\n", "")


@pytest.mark.parametrize("arguments", [("evl",), ("eval",), ("eval", "a.yaml", "--jsn"), ("eval", "absent.yaml")])
def test_wrong_arguments_exit_2(wptopt, arguments):
    result = wptopt(*arguments)
    assert (result.status, result.out, "error" in result.err.lower()) == (2, "", True)


@pytest.mark.parametrize(("error", "status"), [(KeyboardInterrupt, 130), (MemoryError, 1)])
def test_interruptions(wptopt, monkeypatch, error, status):
    def interrupted():
        raise error

    monkeypatch.setattr("wptopt.config.schema.json_schema", interrupted)
    assert wptopt("schema")[:2] == (status, "")


def test_a_file_name_cannot_steer_the_terminal(wptopt):
    assert "\x1b" not in wptopt("eval", "\x1b[2Jpad.yaml").err


def test_an_ascii_terminal_gets_units_spelt_out_and_aligned(design, tmp_path):
    result = process("eval", design("constraints: [tx.inductance ≥ 1 µH]"), cwd=tmp_path, PYTHONIOENCODING="ascii")
    lines = result.stdout.decode("ascii").splitlines()
    heading, resistance = (next(line for line in lines if line.startswith(s)) for s in ("coil", "dc_resistance"))
    assert resistance.rindex("6.897 mohm") == heading.index("rx")
    assert lines[-1].startswith("tx.inductance >= 1 uH")


@pytest.mark.parametrize("arguments", [("init", "--list"), ("--help",)])
def test_a_closed_pipe_is_silent(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as stream:
        result = process(*arguments, stdout=stream)
    assert (result.returncode, result.stderr) == (1, b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_is_one_line():
    with Path("/dev/full").open("wb") as stream:
        result = process("init", "--list", stdout=stream)
    assert (result.returncode, result.stderr.count(b"\n")) == (2, 1)


def test_ctrl_c_during_the_first_imports_is_silent(tmp_path):
    (tmp_path / "typer.py").write_text("raise KeyboardInterrupt")
    done = process("--version", cwd=tmp_path)
    assert (done.returncode, bool(done.stderr)) == (130, False)


def test_one_evaluation_is_singular(wptopt, design):
    done = wptopt("run", design("offset_x: {choices: [1 mm]}\nobjectives: [maximize: coupling]"), "--out", ".")
    assert "from 1 evaluation in" in done.out
    assert "1 evaluation in" in Path("report.html").read_text(encoding="utf-8")
