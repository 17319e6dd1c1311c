"""The layers import one way, and the model and the command line start without the heavy libraries."""

import ast
import graphlib
import subprocess
import sys
from pathlib import Path

import pytest

import wptopt

ROOT = Path(wptopt.__file__).parent
LAYERS = [
    {"arrays", "compiling", "errors", "files", "notation", "spelling", "diagnostic_codes"},
    {"diagnostics"},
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
MODEL_LAYERS = [
    {"__init__", "checks", "materials", "rows", "store", "version"},
    {"conductors", "plate"},
    {"geometry"},
    {"solvers", "link"},
    {"engine"},
    {"coil"},
    {"design"},
    {"build", "pair"},
]
SOLVER_LAYERS = [{"__init__", "method"}, {"air", "layered"}, {"plates", "eddies"}]
MODULES = {".".join(path.relative_to(ROOT.parent).with_suffix("").parts): path for path in ROOT.rglob("*.py")}


def imports_of(module):
    """The modules of ours that `module` imports anywhere, in functions and for annotations too."""
    names = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            names.update(f"{node.module}.{alias.name}" for alias in node.names)
    candidates = (
        (name, f"{name}.__init__", name.rpartition(".")[0], f"{name.rpartition('.')[0]}.__init__") for name in names
    )
    return {next((each for each in options if each in MODULES), None) for options in candidates} - {
        None,
        "wptopt.__init__",
    }


@pytest.mark.parametrize(
    ("package", "layers"),
    [("wptopt.", LAYERS), ("wptopt.model.", MODEL_LAYERS), ("wptopt.model.solvers.", SOLVER_LAYERS)],
)
def test_a_layer_imports_only_itself_and_earlier_ones(package, layers):
    rank = {name: rank for rank, names in enumerate(layers) for name in names}
    parts = {module: module.removeprefix(package).split(".")[0] for module in MODULES if module.startswith(package)}
    for module, part in parts.items():
        for other in imports_of(module) & set(parts):
            assert parts[other] == part or rank[parts[other]] < rank[part] + (package == "wptopt."), (module, other)


def test_no_module_of_the_model_is_on_a_cycle():
    graph = {module: imports_of(module) for module in MODULES if module.startswith("wptopt.model.")}
    assert set(graphlib.TopologicalSorter(graph).static_order()) >= set(graph)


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
