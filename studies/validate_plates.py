"""Coils with ferrite and shields against finite elements (NGSolve, the bench extra).

    python studies/validate_plates.py                  compares with the stored finite-element values, in seconds
    python studies/validate_plates.py --solve [WORD]   first solves the cases whose name holds WORD, or all, afresh

The cases are in fem/plates.yaml. Their finite-element values are stored in tests/plates/fem.json.
"""

import argparse
import json
import sys
from dataclasses import replace
from pathlib import Path

import yaml

import wptopt
from wptopt.config import load_design

CASES = Path(__file__).parent / "fem" / "plates.yaml"
STORED = Path(__file__).parents[1] / "tests" / "plates" / "fem.json"
COLUMNS = {
    "L": ".inductance",
    "M": "mutual_inductance",
    "plate loss": ".backing_resistance",
    "force": "axial_force",
    "peak B": ".peak_flux_density",
    "probes": "field.",
}


def finite_elements(kind: str, content: dict) -> dict:
    import ngsolve
    from fem import axisymmetric, readings, spatial

    ngsolve.SetNumThreads(1)
    design = load_design(content).design()
    coils, frequency = (design.tx, design.rx), design.frequency or 0.0
    pose, coaxial = design.pose, kind == "coaxial"
    result = (axisymmetric if coaxial else spatial).solve(coils, pose, frequency)
    values = readings.metrics(result, coils, pose, frequency, dict(design.probes), coaxial)
    if coaxial:
        values["axial_force"] = readings.force_by_stress(result, coils, pose)
    else:  # by virtual work
        lifted = spatial.solve(coils, pose, frequency, lift=1e-3 * pose.gap)
        values["axial_force"] = (lifted.inductance - result.inductance).real.sum() / 2 / (1e-3 * pose.gap)
    in_air = wptopt.CoilPair(*(replace(coil, backing=()) for coil in coils), **pose._asdict()).axial_force
    rounded = {name: float(f"{value:.6g}") for name, value in values.items()}
    return {"kind": kind, "design": content, "unknowns": result.unknowns, "force_in_air": in_air, "metrics": rounded}


def solve(word: str) -> None:
    listed = yaml.safe_load(CASES.read_text(encoding="utf-8"))
    cases = {name: (kind, content) for kind in ("coaxial", "spatial") for name, content in listed[kind].items()}
    for name, (kind, content) in cases.items():
        if word in name or word == kind:
            print(f"solving {name}", file=sys.stderr)
            solved = {name: finite_elements(kind, content)}
            stored = (json.loads(STORED.read_text(encoding="utf-8")) if STORED.exists() else {}) | solved
            rows = [f"{json.dumps(each)}: {json.dumps(stored[each])}" for each in cases if each in stored]
            STORED.write_text("{\n" + ",\n".join(rows) + "\n}\n", encoding="utf-8")


def report() -> None:
    print(f"| case | {' | '.join(COLUMNS)} |\n| --- |{' ---: |' * len(COLUMNS)}")
    for name, case in json.loads(STORED.read_text(encoding="utf-8")).items():
        model, cells = wptopt.evaluate(case["design"]), []
        for part in COLUMNS.values():
            floor = case["force_in_air"] * (part == "axial_force")  # a shield's push can cancel the windings' pull
            expected = {key: value for key, value in case["metrics"].items() if part in key}
            errors = [(model[key] - value) / max(value, floor, key=abs) for key, value in expected.items()]
            cells.append(f"{100 * max(errors, key=abs):+z.1f} %" if errors else "")
        print(f"| {name}{' (warns)' if model['warnings'] else ''} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--solve", nargs="?", const="", metavar="WORD")
    if (word := parser.parse_args().solve) is not None:
        solve(word)
    report()
