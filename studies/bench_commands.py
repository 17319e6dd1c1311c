"""Wall time and peak memory of whole commands: starting up, a sweep of a million points, and coils of 1,000 turns.

Run on Linux or macOS: python studies/bench_commands.py
"""

import statistics
import tempfile
from pathlib import Path

from timing import command, print_table

COIL = "{turns: %d, inner_radius: 20 mm, pitch: %s, shape: %s, conductor: {type: wire, diameter: 0.2 mm}}"
FILES = {
    "plain.yaml": f"tx: {COIL % (20, '1.5 mm', 'circle')}\nrx: {{same_as: tx}}\ngap: 20 mm\n",
    "round.yaml": f"tx: {COIL % (1000, '0.25 mm', 'circle')}\nrx: {{same_as: tx}}\ngap: 60 mm\ntilt_x: 5 deg\n",
    "square.yaml": f"tx: {COIL % (1000, '0.25 mm', 'square')}\nrx: {{same_as: tx}}\ngap: 60 mm\noffset_x: 40 mm\n",
    "lossy.yaml": f"tx: {COIL % (1000, '0.25 mm', 'circle')}\nrx: {{same_as: tx}}\ngap: 60 mm\nfrequency: 20 kHz\n",
}
CASES = [
    ("`--help`", 9, "--help"),
    ("`eval`, 20 × 20 turns", 9, "eval plain.yaml"),
    ("`eval`, 1,000 × 1,000 round turns, tilted", 1, "eval round.yaml"),
    ("`eval`, 1,000 × 1,000 square turns, offset", 1, "eval square.yaml"),
    ("`eval`, 1,000 × 1,000 turns with losses", 1, "eval lossy.yaml"),
    (
        "`sweep`, 1,000 offsets × 1,000 gaps, every metric",
        1,
        "sweep plain.yaml --vary offset_x=0mm:60mm:1000 --vary gap=5mm:40mm:1000",
    ),
]

if __name__ == "__main__":
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for name, text in FILES.items():
            Path(folder, name).write_text(text)
        for title, repeats, line in CASES:
            command(*line.replace(":1000", ":3").split(), folder=folder)  # compiles the kernels, if this is a first use
            times, memory = zip(*(command(*line.split(), folder=folder) for _ in range(repeats)), strict=True)
            rows.append((title, f"{statistics.median(times):.2f} s", f"{max(memory):.0f} MB"))
    print_table(["command", "time", "memory"], rows)
