"""Print pip constraints that hold each dependency in pyproject.toml, and those of two extras, at its lower bound."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = project["optional-dependencies"]
for requirement in [*project["dependencies"], *extras["dask"], *extras["postgres"]]:
    bound = re.match(r"([\w.-]+)(?:\[.*\])?\s*>=\s*([\w.]+)", requirement)
    if bound is None:
        sys.exit(f"pyproject.toml: write {requirement!r} as NAME>=VERSION, so that its lowest version is tested")
    print(f"{bound[1]}=={bound[2]}")
