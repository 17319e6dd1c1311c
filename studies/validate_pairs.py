"""The impedance matrix and force of a pair, against field solutions that share nothing with the model.

    python studies/validate_pairs.py                     compares the model with the stored solutions of all sets
    python studies/validate_pairs.py spatial --cases     one set only, and prints each case too
    python studies/validate_pairs.py spatial --solve     first solves the set anew, in about a quarter of an hour
    python studies/validate_pairs.py coaxial --solve --seed 7 --count 30     draws and solves other random pairs
    python studies/validate_pairs.py --cross-check       compares the two solvers with each other

`coaxial` pairs are drawn at random and solved by axisymmetric finite elements of order 5 to 7 (`winding_fem`; it needs
the bench extra). `spatial` and `posed` pairs are offset, tilted or rectangular, and solved by partial elements
(`peec`); the first are chosen, and the second drawn. Both solvers resolve the eddy currents of both windings, so R and
L are those of Z₁₁, with the other coil in place and open.

The coaxial pairs of seed 4 were drawn after the model and its limits were fixed. The others helped to set them.

The solutions are in data/. Each has a `name`, a `design`, the `reference` metrics in SI units, and the `uncertainty` of
each: its relative change from a coarser solution.

The error of R and L is the worse of the two coils'. That of R₁₂ is relative to √(R₁₁R₂₂). That of the force is relative
to the greater of itself and M × 1 A² over tx's diameter, since a shield's push can cancel the windings' pull.
"""

import argparse
import json
import math
import sys
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
from validate_losses import ABOUT_THE_IMPEDANCE

import wptopt

DATA = Path(__file__).parent / "data"
SETTLED = 0.005
COLUMNS = {
    "R": ("tx.resistance", "rx.resistance"),
    "L": ("tx.inductance", "rx.inductance"),
    "M": ("mutual_inductance",),
    "R₁₂": ("mutual_resistance",),
    "force": ("axial_force",),
}


def as_metrics(impedance: np.ndarray, axial_force: float | None, frequency: float) -> dict[str, float]:
    resistance, inductance = impedance.real, impedance.imag / (2 * math.pi * frequency)
    return {
        "tx.resistance": resistance[0, 0],
        "rx.resistance": resistance[1, 1],
        "mutual_resistance": resistance[0, 1],
        "tx.inductance": inductance[0, 0],
        "rx.inductance": inductance[1, 1],
        "mutual_inductance": inductance[0, 1],
    } | ({} if axial_force is None else {"axial_force": axial_force})


def differences(values: dict, reference: dict, least_force: float = 0.0) -> dict[str, float]:
    """The relative difference of each metric of `reference`."""
    scales = dict(reference)
    scales["mutual_resistance"] = math.sqrt(reference["tx.resistance"] * reference["rx.resistance"])
    if "axial_force" in reference:
        scales["axial_force"] = math.copysign(max(abs(reference["axial_force"]), least_force), reference["axial_force"])
    return {name: (values.get(name, 0.0) - value) / scales[name] for name, value in reference.items()}


def by_finite_elements(pair) -> Iterator[dict[str, float]]:
    import ngsolve
    import winding_fem

    ngsolve.SetNumThreads(1)
    for order in (4, 5, 6, 7) if pair.tx.shape == "circle" else (2, 3):
        solution = winding_fem.solve(pair.tx, pair.frequency, rx=pair.rx, gap=pair.gap * 1e-3, order=order)
        yield as_metrics(*solution, pair.frequency)


def by_partial_elements(pair) -> Iterator[dict[str, float]]:
    import peec

    for resolution in (peec.COARSE, peec.FINE):
        yield as_metrics(*peec.solve(pair, resolution), pair.frequency)


def converged(solutions: Iterable[dict]) -> tuple[dict[str, float], dict[str, float]]:
    """Of ever finer solutions, the first whose impedances have settled, or else the last; and its relative changes."""
    for coarser, values in pairwise(solutions):
        changes = differences(coarser, values)
        if all(abs(change) < SETTLED for name, change in changes.items() if name != "axial_force"):
            break
    return values, changes


def solve(pairs: Iterable, solver: Callable, path: Path, word: str) -> None:
    """Store each pair whose name holds `word` as it is solved. `uncertainty` is its change from a coarser solution."""
    named = {pair.name: pair for pair in pairs}
    known = {case["name"]: case for case in stored(path)} if path.exists() else {}
    for name, pair in named.items():
        if word not in name:
            continue
        print(f"solving {name}", file=sys.stderr, flush=True)
        values, changes = converged(solver(pair))
        known[name] = {
            "name": name,
            "design": pair.design(),
            "reference": {key: float(f"{value:.6g}") for key, value in values.items()},
            "uncertainty": {key: float(f"{abs(change):.1e}") for key, change in changes.items()},
        }
        lines = ",\n".join(json.dumps(known[each], ensure_ascii=False) for each in named if each in known)
        path.write_text(f"[\n{lines}\n]\n", encoding="utf-8")


def cross_check() -> None:
    """Print how far partial elements are from finite elements, on pairs that both can solve."""
    import pair_cases

    for pair in pair_cases.symmetric():
        errors = differences(converged(by_partial_elements(pair))[0], converged(by_finite_elements(pair))[0])
        cells = ", ".join(f"{name} {100 * error:+z.2f} %" for name, error in errors.items())
        print(f"{pair.name}: {cells}", flush=True)


def stored(path: Path) -> list[dict]:
    return json.loads(path.read_text(encoding="utf-8"))


def is_doubted(model: dict) -> bool:
    """Whether a result of `wptopt.evaluate` tells its reader not to trust what is compared here."""
    return any(each["code"] in ABOUT_THE_IMPEDANCE | {"eddy_force"} for each in model["diagnostics"])


def score(case: dict) -> tuple[list[float], bool]:
    """The model's error in each of the columns, in per cent, and whether its result carries a doubt."""
    model = wptopt.evaluate(case["design"])
    least_force = abs(case["reference"]["mutual_inductance"]) / model["tx.outer_diameter"]
    errors = differences(model, case["reference"], least_force)
    return [100 * max((errors[name] for name in names), key=abs) for names in COLUMNS.values()], is_doubted(model)


def compare(title: str, cases: list[dict], each_case: bool) -> None:
    scores = [score(case) for case in cases]
    headings, rules = " | ".join(COLUMNS), " ---: |" * len(COLUMNS)
    if each_case:
        print(f"| {title} | {headings} | doubted |\n| --- |{rules} --- |")
        for case, (errors, doubted) in zip(cases, scores, strict=True):
            print(f"| {case['name']} | {' | '.join(f'{error:+z.2f} %' for error in errors)} | {'yes' * doubted} |")
        print()
    print(f"| {title} | error | {headings} |\n| --- | --- |{rules}")
    for group, wanted in {"all": (False, True), "without a doubt": (False,), "doubted": (True,)}.items():
        sizes = np.abs([errors for errors, doubted in scores if doubted in wanted])
        if not len(sizes):
            continue
        for statistic, percentile in {"median": 50, "95th percentile": 95, "worst": 100}.items():
            label = f"{group} ({len(sizes)})" if statistic == "median" else ""
            cells = " | ".join(f"{size:.2f} %" for size in np.percentile(sizes, percentile, axis=0))
            print(f"| {label} | {statistic} | {cells} |")
    print()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("set", nargs="?", choices=["coaxial", "spatial", "posed"], help="default: all")
    parser.add_argument("--solve", action="store_true", help="solve the cases anew, and store them")
    parser.add_argument("--seed", type=int, help="of the random pairs, each in its own file; default 4, or 2 posed")
    parser.add_argument("--count", type=int, help="how many random pairs to solve; default 100 coaxial, 12 posed")
    parser.add_argument("--file", type=Path, help="keep the set's solutions here, not in data/")
    parser.add_argument("--only", default="", metavar="WORD", help="take the cases whose name holds WORD")
    parser.add_argument("--cases", action="store_true", help="print each case's errors")
    parser.add_argument("--blind", action="store_true", help="with --solve: do not run the model")
    parser.add_argument("--cross-check", action="store_true", help="compare the two solvers with each other")
    arguments = parser.parse_args()
    if arguments.cross_check:
        cross_check()
        return
    if arguments.file and not arguments.set:
        parser.error("--file holds one set: name coaxial, spatial or posed")

    seeds = {name: arguments.seed or default for name, default in (("coaxial", 4), ("posed", 2))}
    files = {
        "spatial": "close_pairs_3d.json",
        "posed": f"random_posed_pairs_{seeds['posed']}.json",
        "coaxial": f"random_pairs_{seeds['coaxial']}.json",
    }
    for name in [arguments.set] if arguments.set else files:
        path = arguments.file or DATA / files[name]
        if arguments.solve:
            import pair_cases

            if name == "coaxial":
                pairs = pair_cases.drawn(seeds[name], arguments.count or 100)
            elif name == "posed":
                pairs = pair_cases.drawn_in_space(seeds[name], arguments.count or 12)
            else:
                pairs = pair_cases.spatial()
            solve(pairs, by_finite_elements if name == "coaxial" else by_partial_elements, path, arguments.only)
        if not path.exists():
            parser.error(f"{path} does not exist: make it with --solve")
        if not arguments.blind:
            compare(f"{name} pairs", [case for case in stored(path) if arguments.only in case["name"]], arguments.cases)


if __name__ == "__main__":
    main()
