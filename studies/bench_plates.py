"""Time for L₁, L₂ and M of a pair with two ferrite disks, beside finite elements (NGSolve, the bench extra).

    python studies/bench_plates.py

Every call has new windings. With new plates, their diameters change too. The time is that of `CoilPair.metrics`, which
also checks for saturation; at 100 kHz it includes the eddy currents of both windings in the plates' field.
The finite elements get their cheapest setting that is within 1 % of the finer ones stored by validate_plates.py.
"""

import itertools
import json
import time
from dataclasses import replace

import ngsolve
from fem import axisymmetric, spatial
from timing import print_table, seconds
from validate_plates import STORED

from wptopt import CoilPair
from wptopt.config import load_design

NAMES = {"tx.inductance": (0, 0), "rx.inductance": (1, 1), "mutual_inductance": (0, 1)}
CASES = {
    "coaxial": ("two ferrite disks", axisymmetric, [(2, 0.5), (2, 1), (3, 0.5), (3, 1), (4, 1)], (20, 2)),
    "8 mm off axis": ("disks, 8 mm off axis", spatial, [(2, 0.5), (2, 0.7), (2, 1)], (1000, 10)),
}
REPEATS = 21
SCALES = (1 + 1e-5 * step for step in itertools.count(1))


def model_seconds(design, frequency, *, new_plates):
    def changed(coil, scale):
        plates = [replace(plate, diameter=plate.diameter * (scale if new_plates else 1)) for plate in coil.backing]
        return replace(coil, radii=[radius * scale for radius in coil.radii], backing=plates)

    pairs = [
        CoilPair(changed(design.tx, scale), changed(design.rx, scale), **design.pose._asdict(), frequency=frequency)
        for scale in itertools.islice(SCALES, REPEATS + 1)
    ]
    return seconds(lambda: pairs.pop().metrics(NAMES), REPEATS)[0]


def error(values, expected):
    return max(abs(values[name] / expected[name] - 1) for name in NAMES)


def finite_elements(design, solver, settings, expected):
    for order, fineness in settings:
        start = time.perf_counter()
        result = solver.solve((design.tx, design.rx), design.pose, 0.0, order=order, fineness=fineness)
        elapsed = time.perf_counter() - start
        if (off := error({name: result.inductance[at].real for name, at in NAMES.items()}, expected)) < 0.01:
            break
    return f"{1e3 * elapsed:.0f} ms ({100 * off:.2f} %, {result.unknowns} unknowns)"


def main():
    ngsolve.SetNumThreads(1)
    stored, rows = json.loads(STORED.read_text(encoding="utf-8")), []
    for pose, (name, solver, settings, targets) in CASES.items():
        design, expected = load_design(stored[name]["design"]).design(), stored[name]["metrics"]
        off = error(design.evaluate(NAMES)[0], expected)
        peer = finite_elements(design, solver, settings, expected)
        for new, target in zip((True, False), targets, strict=True):
            times = [f"{1e3 * model_seconds(design, frequency, new_plates=new):.1f} ms" for frequency in (None, 1e5)]
            rows.append(
                [f"{pose}, {'new' if new else 'known'} plates", f"{target} ms", *times, f"{100 * off:.2f} %", peer]
            )
    print_table(["case", "target", "wptopt", "at 100 kHz", "difference", "NGSolve"], rows)


if __name__ == "__main__":
    main()
