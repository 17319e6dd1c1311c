"""What the benchmarks share: a stopwatch, a command's peak memory, and Markdown tables."""

import os
import statistics
import subprocess
import sys
import time

from threadpoolctl import threadpool_limits


def seconds(function, repeats=7):
    """The median time of `function` on one thread after a call to warm it up, and its result."""
    with threadpool_limits(1):
        result, times = function(), []
        for _ in range(repeats):
            start = time.perf_counter()
            function()
            times.append(time.perf_counter() - start)
    return statistics.median(times), result


def side_by_side(ours, theirs, rounds=15):
    """`seconds` of both, taken in turns, so that a change in the machine's speed hits both alike."""
    turns = [[seconds(function, 1) for function in (ours, theirs)] for _ in range(rounds)]
    return [(statistics.median(time for time, _ in each), each[0][1]) for each in zip(*turns, strict=True)]


def command(*arguments, folder=None):
    """The wall time (s) and peak resident memory (MB) of one ``wptopt`` command."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "wptopt", *map(str, arguments)],
        cwd=folder,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def print_table(header, rows):
    """Print `rows` under `header`."""
    for row in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(map(str, row)), "|")
    print()
