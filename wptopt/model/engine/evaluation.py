"""The one path from a batch of designs to their metrics."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from wptopt.arrays import Floats, Ints
from wptopt.errors import DesignError
from wptopt.model import link
from wptopt.model.engine import envelope, validity
from wptopt.model.engine.batch import Batch, Outcome
from wptopt.model.engine.ledger import Ledger
from wptopt.model.engine.metrics import Metric, resolve
from wptopt.model.engine.states import States
from wptopt.model.geometry.clearance import clearance, clearance_bound, contact_within
from wptopt.model.geometry.pose import GAP, POSE_UNITS
from wptopt.model.rows import groups
from wptopt.notation import engineering

_ROWS_AT_A_TIME = {False: 50_000, True: 8}  # a row with plates keeps a factorisation alive


def evaluate(batch: Batch, names: Iterable[str], *, explain: bool = False) -> Outcome:
    """The metrics called `names`. With `explain`, also each design's error or diagnostics."""
    metrics = resolve(batch, list(dict.fromkeys(names)))
    nominal = [metric for metric in metrics if not metric.statistic]
    over_envelope = [metric for metric in metrics if metric.statistic]
    values = {metric.name: np.full(len(batch), np.nan) for metric in metrics}
    with np.errstate(all="ignore"):
        ledger = prepare(batch, explain=explain, forces=any(metric.mechanical for metric in metrics))
        needs_link = explain or any(metric.kind == "field" for metric in metrics)
        for some in nominal_states(ledger, tune=needs_link):
            for metric, row in zip(nominal, _read(some, nominal), strict=True):
                values[metric.name][some.designs] = row
        if over_envelope and len(designs := _sound(ledger)):
            found = envelope.statistics(batch, designs, over_envelope, partial(_measure, ledger), ledger.note)
            for name, row in found.items():
                values[name][designs] = row
    fault = ledger.faults.amount
    if fault.any():
        for row in values.values():
            row[fault > 0] = np.nan
    if not explain:
        return Outcome(values, fault)
    errors: list[DesignError | None] = [None] * len(batch)
    diagnostics = ledger.diagnostics()
    for design in np.flatnonzero(fault).tolist():
        errors[design], diagnostics[design] = ledger.faults.error(design), ()
    return Outcome(values, fault, errors, diagnostics)


def prepare(batch: Batch, *, explain: bool, forces: bool = False) -> Ledger:
    """A ledger in which designs whose coils touch are marked."""
    ledger = Ledger(batch, explain=explain, forces=forces)
    if "rx" in batch.sides:
        _check_poses(ledger)
        if batch.envelope is not None:
            _check_envelopes(ledger, batch.envelope)
    return ledger


def nominal_states(ledger: Ledger, *, tune: bool) -> Iterator[States]:
    """The buildable designs in their nominal poses. With `tune`, their links are tuned on the way."""
    batch, designs = ledger.batch, _sound(ledger)
    for some in states(ledger, designs, batch.poses.take(designs, axis=0)):
        if tune and batch.links:
            _tune(some)
        sound = ledger.faults.amount[some.designs] == 0
        if sound.all():
            yield some
        else:
            yield from states(ledger, some.designs[sound], some.poses[sound])


def states(ledger: Ledger, designs: Ints, poses: Floats) -> Iterator[States]:
    """The rows, a manageable number at a time."""
    size = _ROWS_AT_A_TIME[ledger.batch.has_plates]
    for start in range(0, len(designs), size):
        yield States(ledger, designs[start : start + size], poses[start : start + size])


def _sound(ledger: Ledger) -> Ints:
    return np.flatnonzero(ledger.faults.amount == 0)


def _measure(ledger: Ledger, designs: Ints, poses: Floats, metrics: Sequence[Metric]) -> Floats:
    return np.concatenate([_read(some, metrics) for some in states(ledger, designs, poses)], axis=1)


def _read(some: States, metrics: Sequence[Metric]) -> list[Floats]:
    rows = [metric.compute(some) for metric in metrics]
    if some.ledger.explain and metrics:
        validity.review(some)
    return rows


def _check_poses(ledger: Ledger) -> None:
    batch = ledger.batch
    gaps = batch.poses[:, GAP]
    ledger.faults.add(gaps < 0, "gap", lambda _: "must not be negative: rx lies on the +z side of tx, or beside it")
    designs = _sound(ledger)
    if not len(designs):
        return
    tx, rx = batch.coils
    overlap = np.full(len(batch), -1.0)
    index, poses = batch.index.take(designs, axis=0), batch.poses.take(designs, axis=0)  # quicker than indexing
    overlap[designs] = -clearance(tx, rx, index, poses) / tx.reach[index[:, 0]]

    def text(row: int) -> str:
        least = gaps[row] - clearance_bound(tx, rx, batch.index[[row]], batch.poses[[row]], batch.poses[[row]])[0]
        return f"the coils touch or cross; gap runs between mid-planes, so give more than {engineering(least, 'm')}"

    ledger.faults.add(overlap >= 0, "gap", text, overlap)


def _check_envelopes(ledger: Ledger, deviations: Floats) -> None:
    batch = ledger.batch
    low, high = batch.poses + deviations[:, 0], batch.poses + deviations[:, 1]
    for column, key in enumerate(POSE_UNITS):
        backwards = deviations[:, 0, column] > deviations[:, 1, column]
        ledger.faults.add(backwards, f"envelope.{key}", lambda _: "must give the least deviation first")
    ledger.faults.add(
        low[:, GAP] < 0,
        "envelope.gap",
        lambda row: (
            f"takes the gap down to {engineering(low[row, GAP], 'm')}; it lists deviations from the nominal gap"
        ),
    )
    designs = _sound(ledger)
    if not len(designs):
        return
    tx, rx = batch.coils
    bounds = clearance_bound(tx, rx, batch.index[designs], low[designs], high[designs])
    for design, bound in zip(designs[bounds <= 1e-12], bounds[bounds <= 1e-12], strict=True):
        if pose := contact_within(tx, rx, batch.index[design], low[design], high[design]):
            where = ", ".join(
                f"{key} {engineering(value, unit)}"
                for (key, unit), value in zip(POSE_UNITS.items(), pose, strict=True)
                if value or key == "gap"
            )
            error = DesignError("envelope", f"the coils touch at {where}; narrow the envelope or widen the gap")
            ledger.faults.refuse([design], error, -bound / tx.reach[batch.index[design, 0]])


def _tune(some: States) -> None:
    ledger, batch, designs = some.ledger, some.batch, some.designs

    def keep(rows: Ints | int, tuned: link.Link) -> None:
        ledger.tuned_index[rows] = len(ledger.tuned_links)
        ledger.tuned_links.append(tuned)

    if batch.tuning is not None:
        for rows in groups(batch.link_index[designs]):
            given = batch.links[batch.link_index[designs[rows[0]]]]
            held: dict[str, Any] = {
                key: getattr(batch.tuning, key)
                for key in ("load", *link.COMPONENTS)
                if getattr(given, key) in (None, "optimal")
            }
            keep(designs[rows], replace(given, **held))
        return
    for row, design in enumerate(designs):
        given = batch.links[batch.link_index[design]]
        if tuned := some.solution.attempt([row], "link", link.tune, given, some.impedance[row], some.frequency[row]):
            keep(design, tuned)
