"""Design coil pairs for wireless power transfer.

The names here, and those in `wptopt.formulas`, `wptopt.report`, `wptopt.export` and `wptopt.measure`, are the public
interface. Each is imported when first used, so the command line starts quickly and the model loads nothing it can do
without.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from wptopt.config import evaluate
    from wptopt.errors import DesignError, InputError, ModelWarning
    from wptopt.model.coil import Coil
    from wptopt.model.conductors import Litz, Trace, Wire
    from wptopt.model.link import Link
    from wptopt.model.pair import CoilPair
    from wptopt.model.plate import Plate
    from wptopt.result import InfeasibleError, Run
    from wptopt.search import load_run, run
    from wptopt.sweeps import sweep

__all__ = [
    "Coil",
    "CoilPair",
    "DesignError",
    "InfeasibleError",
    "InputError",
    "Link",
    "Litz",
    "ModelWarning",
    "Plate",
    "Run",
    "Trace",
    "Wire",
    "evaluate",
    "load_run",
    "run",
    "sweep",
]

_HOMES = {
    "config": ("evaluate",),
    "errors": ("DesignError", "InputError", "ModelWarning"),
    "model.coil": ("Coil",),
    "model.conductors": ("Litz", "Trace", "Wire"),
    "model.link": ("Link",),
    "model.pair": ("CoilPair",),
    "model.plate": ("Plate",),
    "result": ("InfeasibleError", "Run"),
    "search": ("load_run", "run"),
    "sweeps": ("sweep",),
}
_PACKAGES = ("export", "formulas", "measure", "report")


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name in _PACKAGES:
        return import_module(f"{__name__}.{name}")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *_PACKAGES])
