"""What a search gives back, and what its report is drawn from."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from wptopt.errors import InputError
from wptopt.model.version import MODEL_VERSION

if TYPE_CHECKING:
    import pandas as pd

    from wptopt.arrays import Floats
    from wptopt.config import Study
    from wptopt.diagnostics import Diagnostic


@dataclass(frozen=True, eq=False, kw_only=True)
class Run:
    """The front of a search, and how it was found.

    Attributes
    ----------
    study
        The study that was searched.
    front
        A row for each design, as in front.csv: ``id``, the variables, then metrics, all SI. Ids count from 1, from the
        best value of the first objective to the worst. Without objectives, the rows are the designs that meet the
        constraints, in the order of their variables.
    points
        The variables of each row of `front` as the study takes them: SI values, or the index of a choice.
    knee
        Id of the best compromise: the design nearest the ideal point, with each objective scaled to the front's span.
        Without objectives, the design whose least margin to a constraint is widest.
    extremes
        For each objective's metric, the id of the design that is best in it.
    diagnostics
        Doubts and advice, by id, for the designs that have any. Each has a ``code``, ``part``, ``message`` and
        ``is_doubt``.
    warnings
        Their messages.
    stop_reason
        Why the search stopped, as a sentence.
    finished
        False if the search was interrupted, and can be resumed.
    evaluations, seconds
        The search's effort, summed over resumptions.
    seed
        The seed that reproduces the front.
    versions
        Versions of Python and of the packages that computed the front.
    model_version
        The version of the physics that computed the front; 1 for the runs of wptopt 0.1.0.
    history
        Progress: ``evaluations``, ``seconds``, ``hypervolume`` (as a share of the last; NaN without objectives) and
        ``front_size``.
    folder
        The run folder.
    """

    study: Study = field(repr=False)
    front: pd.DataFrame = field(repr=False)
    points: Floats = field(repr=False)
    knee: int
    extremes: dict[str, int]
    warnings: dict[int, list[str]] = field(repr=False)
    diagnostics: dict[int, list[Diagnostic]] = field(repr=False, default_factory=dict)
    stop_reason: str
    finished: bool = True
    evaluations: int
    seconds: float
    seed: int
    versions: dict[str, str] = field(repr=False)
    model_version: int = MODEL_VERSION
    history: pd.DataFrame = field(repr=False)
    folder: Path

    def design_file(self, id: int | None = None) -> str:
        """The text of a design file for one design of the front, by default the knee."""
        chosen = self.knee if id is None else id
        if chosen not in range(1, len(self.points) + 1):
            raise InputError(f"{self.folder} has no design {chosen}: its ids run from 1 to {len(self.points)}.")
        return self.study.design_file(self.points[int(chosen) - 1])


def model_notice(model_version: int) -> list[str]:
    """What the user must know of a run whose numbers are not this model's: one line, or none."""
    if model_version == MODEL_VERSION:
        return []
    age = "an older" if model_version < MODEL_VERSION else "a newer"
    return [
        f"This run was made with {age} model (version {model_version}; this wptopt has {MODEL_VERSION}), and keeps "
        "its numbers and warnings. The same design may now evaluate differently; for a front from the present model, "
        "run the study with --fresh, or into another folder."
    ]


class InfeasibleError(Exception):
    """No design that the search tried meets every constraint.

    Attributes
    ----------
    failed
        The constraints that the nearest design fails, as the study writes them, then ``avoid: CODE`` for each avoided
        code that it raises. Empty if nothing could be built.
    nearest
        The nearest design's variables and metrics, SI.
    """

    def __init__(self, message: str, failed: list[str], nearest: dict[str, float | str]) -> None:
        super().__init__(message, failed, nearest)
        self.failed = failed
        self.nearest = nearest

    def __str__(self) -> str:
        return str(self.args[0])
