"""The layers import one way, and the model and the command line start without the heavy libraries."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import wptopt

ROOT = Path(wptopt.__file__).parent
LAYERS = [
    {"arrays", "compiling", "errors", "files", "notation", "spelling", "diagnostic_codes"},
    {"diagnostics", "warning_kinds"},
    {"formulas"},
    {"model"},
    {"config"},
    {"result"},
    {"report"},
    {"measure"},
    {"search"},
    {"sweeps"},
    {"export"},
    {"cli", "__main__", "__init__"},
]
RANK = {name: rank for rank, names in enumerate(LAYERS) for name in names}


def test_no_layer_imports_a_later_one():
    for path in ROOT.rglob("*.py"):
        own = RANK[path.relative_to(ROOT).parts[0].removesuffix(".py")]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "wptopt":
                for alias in node.names:
                    assert RANK.get(f"{node.module}.{alias.name}".split(".")[1], 0) <= own, (path, node.module)


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        (
            "from wptopt import Coil, CoilPair, Wire, formulas\n"
            "coil = Coil.from_radii([0.01], conductor=Wire(1e-3))\n"
            "CoilPair(coil, coil, gap=0.01).coupling",
            {"optuna", "pandas", "plotly", "typer"},
        ),
        ("import wptopt.cli", {"numba", "numpy", "optuna", "pandas", "plotly", "scipy"}),
    ],
)
def test_heavy_libraries_stay_unloaded(code, absent):
    script = f"{code}\nimport sys\nprint(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not absent & set(loaded)


def test_every_public_name_resolves():
    assert all(callable(getattr(wptopt, name)) for name in wptopt.__all__)
