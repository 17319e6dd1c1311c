"""From a search's last state to the front that is published, or to the reason why there is none."""

from __future__ import annotations

from typing import Any

import numpy as np

from wptopt.diagnostics import messages
from wptopt.notation import engineering
from wptopt.result import InfeasibleError
from wptopt.search.effort import Plan
from wptopt.search.pareto import Scale, extremes, hypervolume, knee
from wptopt.search.points import Points, Problem, searched_metrics
from wptopt.search.state import State


def description(front: Points, problem: Problem, state: State) -> dict[str, Any]:
    """The front as run.json holds it."""
    study, scale = problem.study, Scale.of(front.objectives)
    scaled = scale(front.objectives)
    columns = {"id": list(range(1, len(front) + 1))}
    columns |= {path: values.tolist() for path, values in study.columns(front.x).items()}
    for name, values in zip(problem.names, front.values.T, strict=True):
        if name not in columns or not np.isfinite(columns[name]).all():  # a variable of an option that was not chosen
            columns[name] = values.tolist()
    if study.objectives:
        volumes = np.maximum.accumulate([hypervolume(scale(snapshot.objectives)) for snapshot in state.snapshots])
        chosen, ends = knee(scaled), extremes(scaled)
    else:
        volumes = np.full(len(state.snapshots), np.nan)
        chosen, ends = front.roomiest(), np.empty(0, dtype=np.int64)
    diagnosed = {str(id): found for id, found in enumerate(front.diagnostics, 1) if found}
    return {
        "front": columns,
        "points": {variable.path: front.x[:, i].tolist() for i, variable in enumerate(study.variables)},
        "knee": chosen + 1,
        "extremes": {o.metric: int(row) + 1 for o, row in zip(study.objectives, ends, strict=True)},
        "warnings": {id: messages(found) for id, found in diagnosed.items()},
        "diagnostics": {id: [each.record() for each in found] for id, found in diagnosed.items()},
        "history": {
            "evaluations": [snapshot.evaluations for snapshot in state.snapshots],
            "seconds": [round(snapshot.seconds, 3) for snapshot in state.snapshots],
            "hypervolume": (volumes / volumes[-1]).tolist(),
            "front_size": [min(len(snapshot.objectives), study.search.front_size) for snapshot in state.snapshots],
        },
    }


def coverage(state: State, plan: Plan) -> str:
    """Whether the list of a study without objectives is complete, in words."""
    search = plan.problem.study.search
    if len(state.population.front) > search.front_size:
        extent = "an even choice: more qualify than search.front_size"
    elif state.evaluations >= plan.space.size and plan.exhaustive:
        extent = "complete"
    else:
        extent = "a sample: other designs may meet the constraints too"
    return " ".join([f"The list is {extent}.", *_avoidance(search.avoid)])


def _avoidance(avoid: tuple[str, ...]) -> list[str]:
    """A sentence on what ``search.avoid`` rules out, if it is given."""
    codes = "any diagnostic" if "all" in avoid else " or ".join(avoid)
    return [f"search.avoid rules out every design that raises {codes}."] if avoid else []


def shown(value: object, unit: str) -> str:
    """A value of the front as a person reads it."""
    return value if isinstance(value, str) else engineering(float(value), unit)  # type: ignore[arg-type]


def infeasibility(state: State, problem: Problem, reason: str) -> InfeasibleError:
    """The error for a search without a front: what the nearest design fails, and what that design is."""
    study = problem.study
    nearest = (state.population.front + state.population.reserve)[:1]
    variables = {path: values.tolist()[0] for path, values in study.columns(nearest.x).items()}
    known = dict(zip(problem.names, nearest.values[0].tolist(), strict=True))
    metrics = {name: known[name] for name in searched_metrics(study)}
    lines, failed = [f"No feasible design. {reason}"], []
    if nearest.fault[0] > 0:
        error = study.evaluate(nearest.x, [], explain=True).errors[0]
        lines += ["None of the designs tried can be built. In the nearest:", f"  {error}"]
        metrics = {}
    else:
        lines.append("The nearest design fails:")
        for constraint, excess in zip(study.constraints, nearest.excess[0], strict=True):
            if not (excess == 0 or excess <= -1e-9):
                value = metrics[constraint.metric]
                has = "it has no value" if np.isnan(value) else f"it has {shown(value, study.unit(constraint.metric))}"
                lines.append(f"  {constraint.text}  ({has})")
                failed.append(constraint.text)
        lines += [f"  {o.metric} has no finite value" for o in study.objectives if not np.isfinite(metrics[o.metric])]
        raised = [each for each in nearest.diagnostics[0] if each.code in study.search.avoided]
        lines += [f"  avoid: {each.code}  ({each.message})" for each in raised]
        failed += dict.fromkeys(f"avoid: {each.code}" for each in raised)
    values = variables | {name: value for name, value in metrics.items() if name not in variables}
    if values:
        width = max(map(len, values))
        lines.append("Nearest design:")
        lines += [f"  {name:{width}}  {shown(value, study.unit(name))}" for name, value in values.items()]
    if not nearest.fault[0]:
        lines += _avoidance(study.search.avoid)
    lines.append("Relax what fails or widen the ranges, then run again with --fresh.")
    return InfeasibleError("\n".join(lines), failed, values)
