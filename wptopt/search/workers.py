"""Where chunks of designs are evaluated: in this process, or in local worker processes.

The workers are plain subprocesses that never import the caller's script, so it needs no ``__main__`` guard. They talk
over private pipes, and end when those close, so none outlives a killed run.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import suppress
from queue import SimpleQueue
from typing import Protocol, TypeAlias

from wptopt.arrays import Floats
from wptopt.search.points import Points, Problem

Results: TypeAlias = Generator[tuple[int, Points] | None, None, None]

POLL_SECONDS = 0.2
_MOST_UNASKED = 4  # workers; a container may show many more cores than it is allowed
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_SERVE = "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); import wptopt.search.workers as w; w.serve()"


class Backend(Protocol):
    """Evaluates chunks of designs."""

    def results(self, problem: Problem, chunks: Sequence[Floats]) -> Results:
        """Each chunk's index and result, in any order, and None now and then. Closing it drops the rest."""

    def close(self) -> None:
        """Drop unfinished work and release everything."""


def default_workers() -> int:
    """How many workers a costly search gets if the user does not say."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_UNASKED)


class InProcess:
    """No workers."""

    def results(self, problem: Problem, chunks: Sequence[Floats]) -> Results:
        yield from enumerate(map(problem, chunks))

    def close(self) -> None:
        pass


class _Worker:
    """One subprocess, replaced once for each chunk if it dies."""

    def __init__(self) -> None:
        self._closed = False
        self._start()

    def _start(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _SERVE],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | dict.fromkeys(_THREAD_LIMITS, "1"),
            start_new_session=True,  # Ctrl-C is for the parent
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._problem: Problem | None = None
        self._send(sys.path)

    def _send(self, message: object) -> None:
        assert self._process.stdin is not None
        pickle.dump(message, self._process.stdin)
        self._process.stdin.flush()

    def evaluate(self, problem: Problem, x: Floats, *, retry: bool = True) -> Points:
        assert self._process.stdout is not None
        try:
            self._send((None if problem is self._problem else problem, x))
            self._problem = problem
            answer: Points | Exception = pickle.load(self._process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            self.release()
            if self._closed or not retry:
                raise OSError("A worker process died twice, perhaps for lack of memory; try fewer --workers") from None
            self._start()
            return self.evaluate(problem, x, retry=False)
        if isinstance(answer, Exception):
            raise answer
        return answer

    def kill(self) -> None:
        self._closed = True
        self._process.kill()

    def release(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            with suppress(OSError):
                pipe.close()


class Processes:
    """Local workers."""

    def __init__(self, count: int) -> None:
        self._workers = [_Worker() for _ in range(count)]
        self._idle: SimpleQueue[_Worker] = SimpleQueue()
        for worker in self._workers:
            self._idle.put(worker)
        self._threads = ThreadPoolExecutor(count)

    def _evaluate(self, problem: Problem, index: int, x: Floats) -> tuple[int, Points]:
        worker = self._idle.get()
        try:
            return index, worker.evaluate(problem, x)
        finally:
            self._idle.put(worker)

    def results(self, problem: Problem, chunks: Sequence[Floats]) -> Results:
        pending = {self._threads.submit(self._evaluate, problem, *task) for task in enumerate(chunks)}
        try:
            while pending:
                done, pending = wait(pending, POLL_SECONDS, FIRST_COMPLETED)
                yield from (future.result() for future in done)
                yield None
        finally:
            for future in pending:
                future.cancel()

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.kill()
        self._threads.shutdown()
        for worker in self._workers:
            worker.release()


def serve() -> None:
    """A worker's life: answer the parent until its pipe closes."""
    with suppress(EOFError, BrokenPipeError), os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)  # a stray print must not corrupt the answers
        problem, x = pickle.load(sys.stdin.buffer)
        while True:
            try:
                answer = problem(x)
            except Exception as error:
                answer = error
            pickle.dump(answer, answers)
            answers.flush()
            new_problem, x = pickle.load(sys.stdin.buffer)
            problem = new_problem or problem
