"""Windows' ways with open files and with quotes, played on any system."""

import errno
import shlex
import subprocess
from pathlib import Path, PurePosixPath, PureWindowsPath

import pytest
from support import held_open

from wptopt.cli.output import quoted_path
from wptopt.files import write_atomically


def test_a_file_that_is_open_for_a_moment_is_waited_for(tmp_path, monkeypatch):
    path = tmp_path / "front.csv"
    path.write_text("old")
    held = held_open(monkeypatch, "front.csv")
    monkeypatch.setattr("time.sleep", lambda seconds: seconds and held.clear())
    write_atomically(path, "new")
    assert path.read_text() == "new"


def test_a_file_that_stays_open_is_named_and_kept(tmp_path, monkeypatch):
    path = tmp_path / "front.csv"
    path.write_text("old")
    held_open(monkeypatch, "front.csv")
    with pytest.raises(PermissionError, match="another program has this file open") as caught:
        write_atomically(path, "new")
    assert (caught.value.errno, Path(caught.value.filename)) == (errno.EACCES, path)
    assert {each.name: each.read_text() for each in tmp_path.iterdir()} == {"front.csv": "old"}


@pytest.mark.parametrize("folder", [r"runs\pad", r"C:\My coils\pad", r"\\nas\lab 2\pad"])
def test_a_windows_folder_is_quoted_as_windows_does(folder):
    path = PureWindowsPath(folder)
    assert quoted_path(path) == subprocess.list2cmdline([path.as_posix()])


@pytest.mark.parametrize("folder", ["R&D", "a;b", "it's", "(old)", "a,b"])
def test_what_cmd_or_powershell_would_act_on_is_in_double_quotes(folder):
    assert quoted_path(PureWindowsPath(folder)) == f'"{folder}"'


@pytest.mark.parametrize("folder", ["runs/pad", "my coils/it's $HOME", "-o"])
def test_a_posix_shell_gets_the_folder_back_and_no_option(folder):
    [word] = shlex.split(quoted_path(PurePosixPath(folder)))
    assert (PurePosixPath(word), word.startswith("-")) == (PurePosixPath(folder), False)
