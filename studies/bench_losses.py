"""Time one lossy evaluation of a pair of 20-turn coils, beside finite elements (NGSolve, the bench extra).

    python studies/bench_losses.py

Every evaluation gets new sizes and a new frequency, so no cache helps. It builds both coils and the pair, and returns
both resistances and inductances, the coupling and the best efficiency, with the checks that give warnings. A search
computes the same for many round pairs at once, and leaves those checks to the designs of its front.
"""

import itertools
import math
import warnings
from functools import partial

import ngsolve
import numpy as np
from timing import print_table, seconds
from winding_fem import solve

from wptopt import Coil, CoilPair, Litz, ModelWarning, Trace, Wire
from wptopt.config import load

METRICS = ["tx.resistance", "rx.resistance", "tx.inductance", "rx.inductance", "coupling", "max_efficiency"]
CASES = [  # name, conductor, pitch, frequency, target
    ("litz, 105 × 0.08 mm", Litz(105, 0.08e-3, 1.15e-3), 1.25e-3, 150e3, 2e-3),
    ("wire, 1 mm", Wire(1e-3), 1.1e-3, 150e3, 20e-3),
    ("wire, 1 mm", Wire(1e-3), 1.1e-3, 6.78e6, 20e-3),
    ("trace, 1 mm × 35 µm", Trace(1e-3, 35e-6), 1.2e-3, 150e3, 20e-3),
    ("trace, 1 mm × 35 µm", Trace(1e-3, 35e-6), 1.2e-3, 6.78e6, 20e-3),
    ("trace, 3 mm × 70 µm", Trace(3e-3, 70e-6), 3.2e-3, 13.56e6, 20e-3),
]
BATCH, SIZES = 20, ("diameter", "width", "thickness")
_NUDGES = itertools.count()


def evaluate(wind, conductor, pitch, frequency):
    nudge = 1 + 1e-7 * next(_NUDGES)
    tx = wind(turns=20, inner_radius=0.02 * nudge, pitch=pitch * nudge, conductor=conductor)
    rx = wind(turns=20, inner_radius=0.015 * nudge, pitch=1.05 * pitch * nudge, conductor=conductor)
    return tx, rx, CoilPair(tx, rx, gap=0.02, frequency=frequency * nudge).metrics(METRICS)


def search(conductor, pitch, frequency):
    """A function that evaluates a batch of new designs."""
    sizes = {key: f"{value} m" for key, value in vars(conductor).items() if key.endswith(SIZES)}
    keys = {"type": type(conductor).__name__.lower(), **sizes}
    keys |= {"strands": conductor.strands} if isinstance(conductor, Litz) else {}
    coil = {"turns": 20, "pitch": f"{pitch} m", "inner_radius": {"min": "15 mm", "max": "20 mm"}, "conductor": keys}
    design = {"tx": coil, "rx": dict(coil), "gap": "20 mm", "frequency": f"{frequency} Hz"}
    study, rng = load({**design, "objectives": [{"maximize": "max_efficiency"}]}), np.random.default_rng(0)
    return lambda: study.evaluate(rng.uniform(0.015, 0.02, (BATCH, 2)), METRICS)


def main():
    warnings.simplefilter("ignore", ModelWarning)
    ngsolve.SetNumThreads(1)
    rows = []
    for name, conductor, pitch, frequency, target in CASES:
        circle, (tx, _, _) = seconds(partial(evaluate, Coil.circle, conductor, pitch, frequency), 31)
        square, _ = seconds(partial(evaluate, Coil.square, conductor, pitch, frequency), 31)
        times = target, circle, square, seconds(search(conductor, pitch, frequency), 3)[0] / BATCH
        row = [name, f"{frequency / 1e6:g} MHz", *(f"{1e3 * each:.3g} ms" for each in times)]
        if isinstance(conductor, Litz):  # 2,100 strands are too many to mesh
            rows.append([*row, "", "", ""])
            continue
        peer, ([[z]], _) = seconds(partial(solve, tx, frequency), 1)
        resistance, inductance = (tx.metric(key, frequency=frequency) for key in ("resistance", "inductance"))
        errors = resistance / z.real, inductance * 2 * math.pi * frequency / z.imag
        rows.append([*row, f"{peer:.2g} s", *(f"{100 * (ratio - 1):+.2f} %" for ratio in errors)])
    header = ["conductor", "frequency", "target", "round pair", "square pair", "in a search", "NGSolve, one round coil"]
    print_table([*header, "error of R", "error of L"], rows)


if __name__ == "__main__":
    main()
