"""The default search against Optuna's and pymoo's NSGA-II, all on wptopt's model. Needs the `bench` extra.

    python studies/bench_search.py                  every problem in studies/problems/, five seeds
    python studies/bench_search.py pad --seeds 2    a part of that
    python studies/bench_search.py --best-known     improve studies/problems/*_front.csv, by which fronts are scored

Quality is hypervolume as a share of the best-known front's, with the objectives scaled so that this front spans 0 to 1,
and the reference point at 1.1. A peer is credited with every feasible design it ever evaluated; `wptopt run` only with
its front.csv. The peers evaluate a generation at a time and their imports are not timed, whereas `wptopt run` is timed
as a process, from start to exit.
"""

import argparse
import math
import os
import platform
import tempfile
import time
from pathlib import Path

import moocore
import numpy as np
import optuna
import pandas as pd
import yaml
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem as PymooProblem
from pymoo.optimize import minimize
from threadpoolctl import threadpool_limits
from timing import command, print_table

import wptopt
from wptopt.config import load
from wptopt.search.driver import Driver
from wptopt.search.effort import Plan
from wptopt.search.journal import Translator
from wptopt.search.state import Checkpoint
from wptopt.search.workers import InProcess

PROBLEMS = Path(__file__).parent / "problems"
NAMES = ("pad", "implant", "window", "radii", "vehicle")
OPTUNA_TRIALS, PYMOO_EVALUATIONS = 5_000, 50_000


class Case:
    """A problem and its best-known front. Objectives are signed so that all are minimised."""

    def __init__(self, name, clock):
        self.name, self.clock = name, clock
        self.path, self.best_path = PROBLEMS / f"{name}.yaml", PROBLEMS / f"{name}_front.csv"
        self.plan = Plan.of(load(self.path))
        self.problem, self.study = self.plan.problem, self.plan.problem.study
        self.signs = pd.Series({o.metric: -1 if o.maximize else 1 for o in self.study.objectives})
        self.problem(self.plan.space.sample(1000, np.random.default_rng(0)))  # loads the compiled kernels

    def signed(self, front):
        return (front[self.signs.index] * self.signs).to_numpy()

    def with_search(self, **search):
        return yaml.safe_load(self.path.read_text()) | {"search": search}

    def scorer(self):
        """A function from objectives to their quality in per cent."""
        best = self.signed(pd.read_csv(self.best_path))
        low, span = best.min(axis=0), np.ptp(best, axis=0)

        def volume(objectives):
            return moocore.hypervolume((objectives - low) / span, ref=np.full(len(low), 1.1)) if len(objectives) else 0

        whole = volume(best)
        return lambda objectives: 100 * volume(objectives) / whole


def feasible(batches):
    return np.concatenate([points.objectives[points.violation == 0] for points in batches])


def with_optuna(case, seed):
    """Stock NSGA-II in memory: its feasible objectives, and its time."""
    translator, batches, start = Translator(case.study), [], case.clock()
    sampler = optuna.samplers.NSGAIISampler(seed=seed)
    record = optuna.create_study(directions=["minimize"] * len(case.signs), sampler=sampler)
    for _ in range(OPTUNA_TRIALS // sampler.population_size):
        trials = [record.ask(translator.distributions) for _ in range(sampler.population_size)]
        batches.append(case.problem(case.plan.space.snap(np.array([translator.point(t.params) for t in trials]))))
        for trial, objectives, violation in zip(trials, batches[-1].objectives, batches[-1].violation, strict=True):
            trial.set_constraint("violation", float(violation))
            record.tell(trial, np.nan_to_num(objectives, nan=1e9).tolist())
    return feasible(batches), case.clock() - start


def with_pymoo(case, seed, evaluations=PYMOO_EVALUATIONS):
    """NSGA-II with its default population of 100: its feasible objectives, and its time."""
    space, batches = case.plan.space, []

    class Batched(PymooProblem):
        def _evaluate(self, unit, out, *_, **__):
            batches.append(case.problem(space.from_unit(unit)))
            out["F"], out["G"] = np.nan_to_num(batches[-1].objectives, nan=1e9), batches[-1].violation

    start = case.clock()
    problem = Batched(n_var=len(space), n_obj=len(case.signs), n_ieq_constr=1, xl=0.0, xu=1.0)
    minimize(problem, NSGA2(), ("n_eval", evaluations), seed=seed)
    return feasible(batches), case.clock() - start


def time_to_reach(case, seed, score, quality):
    """How long the default search takes until its front is as good as `quality`. Scoring is not timed."""
    start, scored, seconds = case.clock(), None, math.inf

    def watch(driver):
        nonlocal start, scored, seconds
        if driver.state is not scored and not driver.interrupted:
            now, scored = case.clock(), driver.state
            if score(scored.population.front.objectives) >= quality:
                seconds, driver.interrupted = now - start, True
            start += case.clock() - now

    Driver(Plan.of(case.study), seed, Checkpoint.start(case.problem), InProcess(), watch=watch).search()
    return seconds


def with_command(case, *arguments):
    """`wptopt run` as a process: its result, its time and its peak memory in MB."""
    with tempfile.TemporaryDirectory() as folder:
        start = case.clock()
        _, peak = command("run", *arguments, "--out", folder)
        seconds = case.clock() - start
        return wptopt.load_run(folder), seconds, peak


def comparison(case, seeds):
    """A row of the main table."""
    score, rows = case.scorer(), []
    for seed in range(seeds):
        run, seconds, _ = with_command(case, case.path, "--seed", seed)
        row = [score(case.signed(run.front)), seconds]
        for peer in (with_optuna, with_pymoo):
            objectives, seconds = peer(case, seed)
            row += [score(objectives), seconds]
        rows.append([*row, time_to_reach(case, seed, score, row[-2]) / seconds])
    ours, our_time, stock, stock_time, pymoo, pymoo_time, share = np.median(rows, axis=0)
    return [
        case.name,
        f"{len(case.study.variables)}, {len(case.signs)}",
        f"{ours:.2f} % ({min(row[0] for row in rows):.2f} %) in {our_time:.1f} s",
        f"{stock:.1f} % in {stock_time:.1f} s",
        f"{pymoo:.1f} % in {pymoo_time:.1f} s",
        f"{share:.2f}",
    ]


def scaling(case, evaluations):
    """A row of the table of time and memory against evaluations."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "study.yaml")
        path.write_text(yaml.safe_dump(case.with_search(evaluations=evaluations), sort_keys=False))
        run, seconds, peak = with_command(case, path)
    return [f"{run.evaluations:,}", f"{seconds:.1f} s", f"{peak:.0f} MB"]


def improve_best_known(case, seeds):
    """Merge long runs of wptopt and of pymoo into the best-known front, and keep the designs that add most volume."""
    fronts = [case.signed(pd.read_csv(case.best_path))] if case.best_path.exists() else []
    for seed in range(100, 100 + seeds):
        plan = Plan.of(load(case.with_search(evaluations=1_500_000, front_size=5_000)))
        state, _ = Driver(plan, seed, Checkpoint.start(plan.problem), InProcess()).search()
        fronts += [state.population.front.objectives, with_pymoo(case, seed)[0]]
    best = moocore.filter_dominated(np.concatenate(fronts))
    while len(best) > 4_000 * (len(case.signs) - 1):
        scaled = (best - best.min(axis=0)) / np.ptp(best, axis=0)
        worth = moocore.hv_contributions(scaled, ref=np.full(len(case.signs), 1.1))
        worth[scaled.argmin(axis=0)] = np.inf
        best = best[np.argsort(worth)[len(best) // 50 :]]
    frame = pd.DataFrame(best[np.argsort(best[:, 0])], columns=case.signs.index) * case.signs
    frame.to_csv(case.best_path, index=False, float_format="%.6g", lineterminator="\n")
    print(f"{case.best_path.name}: {len(frame):,} designs", flush=True)


def cpu_seconds():
    """Of this process and its finished children."""
    return time.process_time() + sum(os.times()[2:4])


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("problems", nargs="*", default=NAMES, help=f"any of {', '.join(NAMES)}")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--cpu", action="store_true", help="count CPU time, for a machine that is busy")
    parser.add_argument("--best-known", action="store_true", help="improve the best-known fronts instead")
    options = parser.parse_args()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    threadpool_limits(1)
    cases = [Case(name, cpu_seconds if options.cpu else time.perf_counter) for name in options.problems]
    if options.best_known:
        for case in cases:
            improve_best_known(case, options.seeds)
        return
    print(f"Medians of {options.seeds} seeds, on one core ({platform.machine()}, Python {platform.python_version()})\n")
    print_table(
        [
            "problem",
            "variables, objectives",
            "`wptopt run` (worst seed)",
            f"Optuna NSGA-II, {OPTUNA_TRIALS:,} trials",
            f"pymoo NSGA-II, {PYMOO_EVALUATIONS:,} evaluations",
            "share of pymoo's time to reach its quality",
        ],
        [comparison(case, options.seeds) for case in cases],
    )
    print_table(
        [f"evaluations of {cases[-1].name}", "`wptopt run`", "peak memory"],
        [scaling(cases[-1], evaluations) for evaluations in (30_000, 300_000)],
    )


if __name__ == "__main__":
    main()
