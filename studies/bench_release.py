"""Close pairs and the bundled studies, timed beside an earlier commit.

    python studies/bench_release.py COMMIT-OR-FOLDER [pairs] [STUDY ...]

Both versions run at once, each on one thread, and the figures are processor time, so that changes in the machine's
speed hit both alike. Every evaluation of a pair gets new windings and a new gap, with the same plates, as in a search.
`impedance` asks for the efficiency, and so for the whole matrix; `everything` is what `wptopt eval` computes, forces
included. The studies are the earlier commit's own files, searched by one worker.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from timing import print_table

ROOT = Path(__file__).parents[1]
ROUNDS = 5


def coil(turns, radius, pitch, conductor, *plates, **keys):
    backing = [
        {"material": material, "diameter": f"{size} mm", "thickness": f"{thickness} mm", "distance": f"{distance} mm"}
        for material, size, thickness, distance in plates
    ]
    keys |= {"backing": backing} if plates else {}
    return {"turns": turns, "inner_radius": radius, "pitch": f"{pitch} mm", "conductor": conductor, **keys}


def wire(diameter):
    return {"type": "wire", "diameter": f"{diameter} mm"}


def trace(width):
    return {"type": "trace", "width": f"{width} mm", "thickness": "70 um"}


PHONE = (
    coil(10, 12, 1.0, wire(0.9), ("ferrite", 50, 1, 0.55)),
    coil(
        8, 12, 1.0, trace(0.8), ("ferrite", 48, 0.3, 0.15), ("aluminium", 60, 0.5, 1), layers=2, layer_pitch="0.15 mm"
    ),
)
WATCH = coil(10, 8, 0.48, wire(0.4), ("ferrite", 28, 0.5, 0.3)), coil(12, 6, 0.3, wire(0.25), ("ferrite", 23, 0.3, 0.2))
BOARDS = coil(7, 17, 2.5, trace(2.2)), coil(5, 12, 1.8, trace(1.5))
SQUARES = tuple(each | {"shape": "square"} for each in BOARDS)
BENCH = coil(10, 22, 1.3, wire(1.2)), coil(10, 18, 1.6, wire(1.5))
PAIRS = {  # tx, rx, gap (mm), frequency
    "phone": (*PHONE, 4.5, "150 kHz"),
    "watch": (*WATCH, 2.5, "700 kHz"),
    "round boards": (*BOARDS, 4, "6.78 MHz"),
    "square boards": (*SQUARES, 4, "6.78 MHz"),
    "bench wire": (*BENCH, 6, "300 kHz"),
}


def time_pairs():
    """Seconds for each pair, pose and set of metrics, with whichever wptopt is imported."""
    import numpy as np

    import wptopt
    from wptopt.config import load

    warnings.simplefilter("ignore")
    found, count = {}, 0
    for name, (tx, rx, gap, frequency) in PAIRS.items():
        for pose, offset in (("centred", 0), ("offset", tx["inner_radius"] / 3)):
            for wanted, metrics in (("impedance", ["max_efficiency"]), ("everything", None)):
                times = []
                for _ in range(9):
                    count += 1
                    nudge = 1 + 1e-6 * count
                    sides = {"tx": tx, "rx": rx}
                    design = {
                        key: it | {"inner_radius": f"{it['inner_radius'] * nudge} mm"} for key, it in sides.items()
                    }
                    design |= {"gap": f"{gap * nudge} mm", "offset_x": f"{offset} mm", "frequency": frequency}
                    start = time.process_time()
                    if metrics:
                        load(design).evaluate(np.empty((1, 0)), metrics, explain=True)
                    else:
                        wptopt.evaluate(design)
                    times.append(time.process_time() - start)
                found[f"{name}, {pose}, {wanted}"] = statistics.median(times[2:])
    return found


def run(version, *arguments):
    """The output and processor time of Python, with the package in the folder `version`."""
    variables = os.environ | {"PYTHONPATH": str(version), "OMP_NUM_THREADS": "1"}
    command = [sys.executable, *map(str, arguments)]
    process = subprocess.Popen(command, cwd=version, env=variables, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    output = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return output, usage.ru_utime + usage.ru_stime


def search(study, version):
    """The processor time of one search, and its number of evaluations."""
    with tempfile.TemporaryDirectory() as folder:
        _, seconds = run(version, "-m", "wptopt", "run", study, "--out", folder, "--workers", 1)
        return seconds, json.loads(Path(folder, "run.json").read_text(encoding="utf-8"))["evaluations"]


def compare(earlier, wanted):
    versions = earlier, ROOT
    with ThreadPoolExecutor(2) as pool:
        rounds = [  # the first also compiles the kernels
            list(pool.map(lambda each: json.loads(run(each, Path(__file__).resolve(), "--pairs")[0]), versions))
            for _ in range(ROUNDS if not wanted or "pairs" in wanted else 1)
        ]
        for name in rounds[0][0] if len(rounds) > 1 else ():
            old, new = (min(each[version][name] for each in rounds) for version in range(2))
            yield name, f"{1e3 * old:.3g} ms", f"{1e3 * new:.3g} ms", f"{new / old:.2f}"
        for study in sorted(earlier.glob("configs/*.yaml")):
            if not wanted or study.stem in wanted:
                old, new = pool.map(partial(search, study), versions)
                cells = (f"{seconds:.1f} s, {count:,} designs" for seconds, count in (old, new))
                yield study.stem, *cells, f"{new[0] / old[0]:.2f}"


def main(commit, *wanted):
    with tempfile.TemporaryDirectory() as folder:
        earlier = Path(commit)
        if not earlier.is_dir():
            archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True).stdout
            subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
            earlier = Path(folder)
        print_table(["work", "earlier", "now", "ratio"], list(compare(earlier.resolve(), wanted)))


if __name__ == "__main__":
    if sys.argv[1:] == ["--pairs"]:
        print(json.dumps(time_pairs()))
    else:
        main(*sys.argv[1:])
