"""A copy of the run's Optuna study in a database. The URL's password goes to the driver and nowhere else."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from urllib.parse import unquote, unquote_plus

import optuna

from wptopt.errors import InputError
from wptopt.search.journal import RUN_KEY, Journal

_EXAMPLE = "such as sqlite:///study.db or postgresql://USER:PASSWORD@HOST/DATABASE"


def scrubbed(message: str, url: str) -> str:
    """`message` without the secrets of `url`, even if a stray ``@`` or ``/`` made the driver cut them up."""
    secrets = re.findall(r"(?i)(?:pass|pwd|secret|token)\w*(?:=|%3D)([^&]*)", url)
    if "@" in url:
        secrets.append(url.rpartition("@")[0].split("://", 1)[-1].partition(":")[2])
    whole = {form for secret in secrets for form in (secret, unquote(secret), unquote_plus(secret))}
    pieces = whole | {piece for secret in whole for piece in re.split(r"[@:/?#&;,\s]", secret)}
    for piece in sorted(filter(None, pieces), key=len, reverse=True):
        message = re.sub(re.escape(piece), "***", message, flags=re.IGNORECASE)
    return message


class Database:
    """The connection to `--storage`."""

    def __init__(self, url: str) -> None:
        self._url = url
        self._record: optuna.Study | None = None
        self._copied = 0
        if not re.match(r"[\w+]+://", url):
            raise InputError(f"--storage must be a database URL, {_EXAMPLE}.")
        scheme, _, rest = url.partition("://")
        if scheme in ("postgres", "postgresql"):
            scheme = (
                "postgresql+psycopg2" if find_spec("psycopg2") and not find_spec("psycopg") else "postgresql+psycopg"
            )
        patience = {"connect_timeout": 10} if "psycopg" in scheme and "connect_timeout" not in rest else {}
        with self._explained("Cannot open the database of --storage", "Check the URL, and that the server is up."):
            self._storage = optuna.storages.RDBStorage(
                f"{scheme}://{rest}", engine_kwargs={"connect_args": patience, "pool_pre_ping": True}
            )

    @contextmanager
    def _explained(self, what: str, remedy: str) -> Iterator[None]:
        try:
            yield
            return
        except Exception as error:
            chain: list[BaseException] = [error]
            while chain[-1].__cause__ is not None:
                chain.append(chain[-1].__cause__)
            if isinstance(chain[-1], ImportError):
                driver = chain[-1].name or "its driver"
                package = '"psycopg[binary]" (wptopt\'s postgres extra)' if "psycopg" in driver else driver
                message = f"--storage needs a database driver: pip install {package}"
            else:
                reason = getattr(error, "orig", None) or getattr(error.__cause__, "orig", None) or error
                message = f"{what}: {scrubbed(str(reason), self._url).partition(chr(10))[0].rstrip('.')}. {remedy}"
        raise InputError(message)  # out here, so that the driver's exception is not even its context

    def _owners(self) -> dict[str, str | None]:
        return {study.study_name: study.user_attrs.get(RUN_KEY) for study in self._storage.get_all_studies()}

    def forget(self, run_id: str) -> None:
        """Delete the study of an earlier run."""
        with self._explained("Cannot delete the earlier study from the database", "Check the user's rights."):
            for name, owner in self._owners().items():
                if owner == run_id:
                    optuna.delete_study(study_name=name, storage=self._storage)

    def copy(self, journal: Journal, run_id: str) -> str:
        """Add the trials that the database lacks, and return the study's name there, which no other run shares."""
        with self._explained("Cannot write to the database", "The run folder is intact: the same command carries on."):
            if self._record is None:
                owners, name = self._owners(), journal.record.study_name
                free = name if name not in owners else f"{name}-{run_id}"
                name = next((known for known, owner in owners.items() if owner == run_id), free)
                self._record = journal.translator.create(self._storage, name, run_id)
                self._copied = self._storage.get_n_trials(self._storage.get_study_id_from_name(name))
            for trial in journal.trials()[self._copied :]:
                self._record.add_trial(trial)
                self._copied += 1
            return self._record.study_name

    def close(self) -> None:
        """Hang up."""
        self._storage.remove_session()
        self._storage.engine.dispose()
