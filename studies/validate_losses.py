"""Winding resistance, inductance and M against eddy-current finite elements.

    python studies/validate_losses.py [WORD]            compares the model with the stored solutions
    python studies/validate_losses.py --solve [WORD]    first solves them anew, in minutes; needs the bench extra

Prints Markdown tables for the cases whose name holds WORD, or for all. The solutions are in data/losses_fem.json.
"""

import argparse
import json
import math
from pathlib import Path

import wptopt
from wptopt.diagnostic_codes import CODES

SOLUTIONS = Path(__file__).parent / "data" / "losses_fem.json"
ABOUT_THE_IMPEDANCE = CODES.keys() - {"near_self_resonance", "self_resonant", "radiation", "eddy_force"}
"""The field solvers have no capacitance or radiation either, and no force is compared here."""


def mm(value: float) -> str:
    return f"{value * 1e3:.9g} mm"


def as_keys(coil: wptopt.Coil) -> dict:
    """The coil in the format of a design file."""

    def keys(part):
        sizes = ("diameter", "strand_diameter", "width", "length", "thickness", "distance")
        plain = {"material": "copper", "strands": 0, "permeability": 1, "loss_tangent": 0}
        found = {key: value for key, value in vars(part).items() if key in plain and value != plain[key]}
        return found | {key: mm(value) for key, value in vars(part).items() if key in sizes and value}

    conductor = {"type": type(coil.conductor).__name__.lower(), **keys(coil.conductor)}
    if coil.conductor.temperature != wptopt.Wire(1e-3).temperature:
        conductor["temperature"] = f"{coil.conductor.temperature} K"
    inner, tx = coil.radii[0], {"shape": coil.shape, "turns": coil.turns, "conductor": conductor}
    if coil.stretch:
        tx |= {"inner_width": mm(2 * inner), "inner_length": mm(2 * (inner + coil.stretch))}
    else:
        tx["inner_radius"] = mm(inner)
    if coil.turns > 1:
        tx["pitch"] = mm((coil.radii[-1] - inner) / (coil.turns - 1))
    if coil.layers > 1:
        tx["layer_depths"] = [mm(depth) for depth in coil.layer_depths]
    if coil.backing:
        tx["backing"] = [{"material": plate.material, **keys(plate)} for plate in coil.backing]
    return tx


def solve(word: str) -> None:
    """Solve the cases that `word` selects, and store each as it is done."""
    import ngsolve
    import winding_fem
    from winding_cases import cases

    ngsolve.SetNumThreads(1)
    known = {case["name"]: case for case in stored()} if SOLUTIONS.exists() else {}
    named = {f"{case.group}: {case.name}, {case.frequency / 1e6:g} MHz": case for case in cases()}
    for name, (_, _, tx, frequency, rx, gap) in named.items():
        if word in name:
            z = winding_fem.solve(tx, frequency, rx=rx, gap=gap).impedance
            inductances = z.imag / (2 * math.pi * frequency)
            values = {"resistance": z[0, 0].real, "inductance": inductances[0, 0]}
            values |= {"mutual_inductance": inductances[0, 1]} if rx else {}
            rounded = {key: float(f"{value:.6g}") for key, value in values.items()}
            design = {"tx": as_keys(tx), "frequency": f"{frequency:.9g} Hz"}
            design |= {"rx": as_keys(rx), "gap": mm(gap)} if rx else {}
            known[name] = {"name": name, **rounded, "design": design}
            lines = ",\n".join(json.dumps(known[each], ensure_ascii=False) for each in named if each in known)
            SOLUTIONS.write_text(f"[\n{lines}\n]\n", encoding="utf-8")


def stored() -> list[dict]:
    return json.loads(SOLUTIONS.read_text(encoding="utf-8"))


def compare(word: str) -> None:
    groups: dict[str, list] = {}
    print("| case | R / R at DC | error of R | error of L | of M | warns |\n| --- |" + " ---: |" * 4 + " --- |")
    for case in (case for case in stored() if word in case["name"]):
        model = wptopt.evaluate(case["design"])
        errors = [100 * (model[f"tx.{key}"] / case[key] - 1) for key in ("resistance", "inductance")]
        errors.append(100 * (model.get("mutual_inductance", 1) / case.get("mutual_inductance", math.nan) - 1))
        warns = any(each["code"] in ABOUT_THE_IMPEDANCE for each in model["diagnostics"])
        groups.setdefault(case["name"].partition(":")[0], []).append((errors, warns))
        ratio = case["resistance"] / model["tx.dc_resistance"]
        cells = " | ".join("" if math.isnan(error) else f"{error:+.2f} %" for error in errors)
        print(f"| {case['name']} | {ratio:.2f} | {cells} | {'yes' * warns} |")
    print("\n| windings | cases | worst error of R | of L | of M | doubted | worst error of R | of L | of M |")
    print("| --- |" + " ---: |" * 8)
    for group, rows in groups.items():
        halves = []
        for doubted in (False, True):
            some = [errors for errors, warns in rows if warns == doubted]
            worst = (max((abs(row[i]) for row in some), default=math.nan) for i in range(3))
            halves.append(f"{len(some)} | " + "{:.1f} % | {:.1f} % | {:.1f} %".format(*worst).replace("nan %", ""))
        print(f"| {group} | {' | '.join(halves)} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("word", nargs="?", default="")
    parser.add_argument("--solve", action="store_true")
    arguments = parser.parse_args()
    if arguments.solve:
        solve(arguments.word)
    compare(arguments.word)
