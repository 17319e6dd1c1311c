"""Run many sequential optimisers side by side, so that their evaluations form batches."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from queue import SimpleQueue

import numpy as np

from wptopt.arrays import Floats
from wptopt.search.points import Evaluate, Points


class _Abandoned(Exception):
    """Unwinds a task whose answer will never come."""


class _Coroutine:
    """A task in a thread that runs only while the caller waits for it, so the order of events is fixed."""

    def __init__(self, task: Callable[[Evaluate], None]) -> None:
        self._answers: SimpleQueue[Points | None] = SimpleQueue()
        self._questions: SimpleQueue[Floats | BaseException | None] = SimpleQueue()
        threading.Thread(target=self._run, args=(task,), daemon=True).start()

    def _run(self, task: Callable[[Evaluate], None]) -> None:
        try:
            task(self._ask)
        except BaseException as error:
            self._questions.put(error)
        else:
            self._questions.put(None)

    def _ask(self, x: Floats) -> Points:
        self._questions.put(x)
        answer = self._answers.get()
        if answer is None:
            raise _Abandoned
        return answer

    def question(self) -> Floats | None:
        """The points that the task wants evaluated; None once it has ended."""
        question = self._questions.get()
        if isinstance(question, BaseException):
            raise question
        return question

    def answer(self, points: Points | None) -> None:
        """Let the task go on, or with None, end it."""
        self._answers.put(points)


def in_lockstep(tasks: Sequence[Callable[[Evaluate], None]], evaluate: Evaluate) -> None:
    """Run each task to its end. A task calls the function it is given; `evaluate` gets one call from each at once."""
    started: list[_Coroutine] = []
    try:
        waiting = []
        for task in tasks:
            started.append(_Coroutine(task))
            waiting.append((started[-1], started[-1].question()))
        while asked := [(coroutine, x) for coroutine, x in waiting if x is not None]:
            points, start, waiting = evaluate(np.concatenate([x for _, x in asked])), 0, []
            for coroutine, x in asked:
                coroutine.answer(points[start : start + len(x)])
                waiting.append((coroutine, coroutine.question()))
                start += len(x)
    finally:
        for coroutine in started:
            coroutine.answer(None)
