"""What holds a front back: constraints that bind, and variables pinned at a bound."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from wptopt.arrays import Bools, Floats

if TYPE_CHECKING:
    from wptopt.config import Constraint, Variable

NEAR = 0.005
"""A value this near a limit, as a share of the limit or of a variable's range, is at it."""

_NEAR_IN_WINDOW = 0.05  # share of a two-sided constraint's width, so that a narrow window does not always bind
_REACHED = 1e-6  # of a constraint's own scale: as near as a search comes


class Margins(NamedTuple):
    """Each design's distance to the nearer limit: in SI, and over the limit (NaN if that is 0)."""

    distance: Floats
    share: Floats
    binds: Bools


def margins(constraint: Constraint, values: Floats) -> Margins:
    """How far inside `constraint` each of `values` lies."""
    above, below = values - constraint.low, constraint.high - values
    distance = np.minimum(above, below)
    limit = np.abs(np.where(above <= below, constraint.low, constraint.high))
    share = distance / np.where(limit > 0, limit, np.nan)
    scale = np.where(limit > 0, limit, np.abs(values).max())  # a limit of 0 has no size of its own
    near = np.minimum(NEAR * scale, _NEAR_IN_WINDOW * (constraint.high - constraint.low))
    return Margins(distance, share, (distance <= near) | (constraint.violation(values) > -_REACHED))


def positions(variable: Variable, values: Floats) -> Floats:
    """Where `values` lie in the variable's range, from 0 to 1."""
    if variable.high == variable.low:
        return np.full(len(values), 0.5)
    if variable.log:
        return np.asarray(np.log(values / variable.low) / np.log(variable.high / variable.low))
    return (values - variable.low) / (variable.high - variable.low)


def pinned(variable: Variable, values: Floats) -> dict[str, Bools]:
    """Which of `values` sit at the variable's ``min`` and at its ``max``. Choices have no bounds."""
    if variable.kind == "choice" or variable.high == variable.low:
        return {}
    near = NEAR if variable.kind == "float" else 1e-9
    place = positions(variable, values)
    return {"min": place <= near, "max": place >= 1 - near}
