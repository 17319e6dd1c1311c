"""Evaluate chunks of designs on a Dask cluster.

A task and its result travel as bytes that only the worker and this process unpack, so the scheduler needs no wptopt.
"""

from __future__ import annotations

import logging
import pickle
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib.metadata import version
from typing import Any, NamedTuple

from threadpoolctl import threadpool_limits

from wptopt.arrays import Floats
from wptopt.errors import InputError
from wptopt.model.version import MODEL_VERSION
from wptopt.search.points import Problem
from wptopt.search.workers import POLL_SECONDS, Results

_CONNECT_SECONDS = 5
_ANSWER_SECONDS = 60  # a scheduler that is silent for this long is lost
_LOOK_SECONDS = 30
_RESUME = "The same command resumes the run."
_DASK_LOGS = ("distributed", "distributed.client", "tornado", "asyncio")  # Dask gives its client a level of its own


def _release() -> str:
    return f"wptopt {version('wptopt')} (model {MODEL_VERSION})"


@cache
def _prepare(wanted: str) -> None:
    """Once in each worker process."""
    if _release() != wanted:
        raise InputError(f"A Dask worker has {_release()}; install {wanted} on every worker.")
    threadpool_limits(1)


def _answer(wanted: str, task: bytes) -> bytes:
    """On a worker: the points of a problem and a chunk. An empty task only checks the worker."""
    _prepare(wanted)
    if not task:
        return b""
    problem, x = pickle.loads(task)
    return pickle.dumps(problem(x))


class _Call(NamedTuple):
    """Unpickles as the result of `_answer`, so a task names no function but the standard library's `pickle.loads`."""

    wanted: str
    task: bytes = b""

    def __reduce_ex__(self, protocol: object) -> tuple[Callable[[str, bytes], bytes], tuple[str, bytes]]:
        return _answer, (self.wanted, self.task)


@contextmanager
def _silent_dask() -> Iterator[None]:
    """Dask logs a traceback for each fault, and tabulates differing versions; `Cluster` says both in a line."""
    with ExitStack() as stack, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Mismatched versions found")
        for logger in map(logging.getLogger, _DASK_LOGS):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        yield


class Cluster:
    """A client of a running scheduler, which itself reruns the chunks of a worker that dies."""

    def __init__(self, address: str, say: Callable[[str], None]) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler needs Dask: pip install distributed (wptopt's dask extra)") from None
        self._dask: Any = distributed
        self._address, self._say, self._release = address, say, _release()
        self._mismatch = ""
        with ExitStack() as stack:
            stack.enter_context(_silent_dask())
            try:
                self._client = self._connect()
            except (OSError, ValueError):
                raise InputError(
                    f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, "
                    "and give the address it prints, such as tcp://127.0.0.1:8786."
                ) from None
            except Exception:
                raise InputError(
                    f"What answers at {address} does not understand Dask {distributed.__version__}. "
                    "Check the address, and install the same version of Dask on every machine."
                ) from None
            stack.callback(self._hang_up)
            with self._explained():
                self._check_versions()
                self._ask(self._client.run, pickle.loads, pickle.dumps(_Call(self._release)))
            self._stack = stack.pop_all()

    def _connect(self) -> Any:
        try:
            return self._dask.Client(self._address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except TimeoutError:  # it took the call, but is busy; with nobody there, Dask raises a plain OSError
            return self._dask.Client(self._address, timeout=_ANSWER_SECONDS, set_as_default=False)

    def _ask(self, request: Callable[..., Any], *arguments: object) -> Any:
        """The answer to one of the client's requests, which by itself would wait for ever on a silent scheduler."""
        return self._client.sync(lambda: request(*arguments), callback_timeout=_ANSWER_SECONDS)

    def _check_versions(self) -> None:
        """Dask only promises to work between equal versions. Others often do, so they are named, and tried."""
        found = self._ask(self._client.get_versions)

        def named(machine: dict[str, Any]) -> str:
            packages = machine["packages"]
            return f"Dask {packages['distributed']} on Python {'.'.join(packages['python'].split('.')[:2])}"

        here = named(found["client"])
        machines = [("the scheduler", found["scheduler"]), *(("a worker", each) for each in found["workers"].values())]
        if others := dict.fromkeys(f"{who} has {named(each)}" for who, each in machines if named(each) != here):
            self._mismatch = f"This machine has {here}, but {' and '.join(others)}; install the same on all. "
            self._say(self._mismatch.strip())

    @contextmanager
    def _explained(self) -> Iterator[None]:
        """Turn the faults of the cluster into short errors."""
        try:
            yield
        except InputError:
            raise
        except self._dask.KilledWorker:
            raise OSError(f"Dask workers keep dying, perhaps for lack of memory. {self._mismatch}{_RESUME}") from None
        except Exception as error:
            install = f"install {self._release} on every worker."
            if isinstance(error, ImportError):
                raise InputError(f"A Dask worker lacks {error.name or 'a package'}; {install}") from None
            if isinstance(error, AttributeError) and _answer.__name__ in str(error):
                raise InputError(f"A Dask worker has another version of wptopt; {install}") from None
            if self._client.status != "running" or isinstance(error, OSError | self._dask.client.CancelledError):
                raise OSError(f"Lost the Dask scheduler at {self._address}. {self._mismatch}{_RESUME}") from None
            reason = f"{type(error).__name__}: {str(error).partition(chr(10))[0][:200]}"
            raise OSError(f"A task failed on the Dask cluster ({reason}). {self._mismatch}{_RESUME}") from error

    def results(self, problem: Problem, chunks: Sequence[Floats]) -> Results:
        with self._explained():
            tasks = (pickle.dumps(_Call(self._release, pickle.dumps((problem, x)))) for x in chunks)
            pending = {self._client.submit(pickle.loads, task, pure=False): index for index, task in enumerate(tasks)}
        look_at = time.monotonic() + 2
        while pending:
            with self._explained():
                with suppress(TimeoutError):
                    next(iter(pending)).exception(timeout=POLL_SECONDS)  # distributed.wait needs a default client
                done = [future for future in pending if future.done()]
                answers = [pickle.loads(answer) for answer in self._ask(self._client.gather, done)]
                if not done and time.monotonic() > look_at:
                    look_at = time.monotonic() + _LOOK_SECONDS
                    if not self._ask(self._client.nthreads):
                        self._say(f"Waiting for a worker: start one with `dask worker {self._address}`.")
            yield from zip(map(pending.pop, done), answers, strict=True)
            yield None

    def _hang_up(self) -> None:
        with suppress(Exception):  # the scheduler may be gone
            self._client.close(timeout=_CONNECT_SECONDS)

    def close(self) -> None:
        self._stack.close()
