"""Installed outside the checkout, from a wheel and from a git URL, the first commands of a newcomer work.

Both installs borrow the dependencies of the running environment, so nothing is downloaded.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import require

ROOT = Path(__file__).parents[1]
PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
OFFLINE = ["-q", "--no-deps", "--no-index", "--no-build-isolation"]


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def install(source, folder):
    call(*PIP, "install", *OFFLINE, "--no-compile", "--target", folder, source)
    return {path.relative_to(folder): path.read_bytes() for path in (folder / "wptopt").rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    copy = tmp_path_factory.mktemp("project")
    for name in ("wptopt", "configs"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    return copy


@pytest.fixture(scope="module")
def wheel(project, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    call(*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, project)
    return next(folder.glob("*.whl"))


def test_the_wheel_runs_the_first_example(wheel, tmp_path):
    site = tmp_path / "site"
    files = install(wheel, site)
    assert Path("wptopt/py.typed") in files
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert call(sys.executable, "-c", "import wptopt; print(wptopt.__file__)", **options).startswith(str(site))
    script = shutil.which("wptopt", path=site / "bin")
    call(script, "init", **options)
    call(script, "run", "disk_pair.yaml", **options)
    assert len((tmp_path / "runs/disk_pair/front.csv").read_text().splitlines()) > 20
    assert (tmp_path / "runs/disk_pair/report.html").stat().st_size > 1e6


def test_a_git_url_installs_the_same_files(project, wheel, tmp_path):
    require(shutil.which("git"), "git")
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for arguments in (["init"], ["add", "."], [*identity, "commit", "-m", "Snapshot"]):
        call("git", *arguments, cwd=project)
    assert install(f"git+{project.as_uri()}", tmp_path / "git") == install(wheel, tmp_path / "wheel")
