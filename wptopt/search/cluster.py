"""Evaluate chunks of designs on a Dask cluster."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from typing import Any

from threadpoolctl import threadpool_limits

from wptopt.arrays import Floats
from wptopt.errors import InputError
from wptopt.search.points import Points, Problem
from wptopt.search.workers import POLL_SECONDS, Results

_CONNECT_SECONDS = 5
_RESUME = "The same command resumes the run."


@cache
def _prepare(wanted: str) -> None:
    """Once in each worker process."""
    if version("wptopt") != wanted:
        raise InputError(f"A Dask worker has wptopt {version('wptopt')}; install {wanted} on every worker.")
    threadpool_limits(1)


def _evaluate(problem: Problem, x: Floats, wanted: str) -> Points:
    _prepare(wanted)
    return problem(x)


class Cluster:
    """A client of a running scheduler, which itself reruns the chunks of a worker that dies."""

    def __init__(self, address: str, say: Callable[[str], None]) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler needs Dask: pip install distributed (wptopt's dask extra)") from None
        self._dask: Any = distributed
        self._address, self._say, self._version = address, say, version("wptopt")
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError):
            raise InputError(
                f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, "
                "and give the address it prints, such as tcp://127.0.0.1:8786."
            ) from None

    def results(self, problem: Problem, chunks: Sequence[Floats]) -> Results:
        try:
            yield from self._results(problem, chunks)
        except self._dask.KilledWorker:
            raise OSError(f"Dask workers keep dying; each needs wptopt {self._version}. {_RESUME}") from None
        except ImportError as error:
            raise InputError(f"A Dask worker lacks {error.name}; install wptopt {self._version} on each.") from None
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, CancelledError | OSError):
                raise
            raise OSError(f"Lost the Dask scheduler at {self._address}. {_RESUME}") from None

    def _results(self, problem: Problem, chunks: Sequence[Floats]) -> Results:
        pending = {
            self._client.submit(_evaluate, problem, x, self._version, pure=False): index
            for index, x in enumerate(chunks)
        }
        look_at = time.monotonic() + 2
        while pending:
            with suppress(TimeoutError):
                next(iter(pending)).exception(timeout=POLL_SECONDS)  # distributed.wait needs a default client
            done = [future for future in pending if future.done()]
            for future, points in zip(done, self._client.gather(done), strict=True):
                yield pending.pop(future), points
            if pending and time.monotonic() > look_at:
                look_at = time.monotonic() + 30
                if not self._client.nthreads():
                    self._say(f"Waiting for a worker: start one with `dask worker {self._address}`.")
            yield None

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=_CONNECT_SECONDS)
