"""Wall time and peak memory of `wptopt run` on each bundled study, with its default workers and the report.

Run on Linux or macOS: python studies/bench_examples.py
"""

import tempfile
from pathlib import Path

from timing import command, print_table

import wptopt

if __name__ == "__main__":
    rows = []
    for path in sorted(Path(__file__).parents[1].glob("configs/*.yaml")):
        with tempfile.TemporaryDirectory() as folder:
            seconds, memory = command("run", path, "--out", folder)
            run = wptopt.load_run(folder)
        rows.append((path.stem, f"{run.evaluations:,}", f"{len(run.front):,}", f"{seconds:.0f} s", f"{memory:.0f} MB"))
    print_table(["study", "evaluations", "designs", "time", "largest process"], rows)
