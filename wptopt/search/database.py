"""A copy of the run's Optuna study in a database. The URL's password goes to the driver and nowhere else."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec

import optuna
from sqlalchemy import make_url
from sqlalchemy.exc import ArgumentError

from wptopt.errors import InputError
from wptopt.search.journal import MODEL_KEY, RUN_KEY, Journal, own_trials

_EXAMPLE = "such as sqlite:///study.db or postgresql://USER:PASSWORD@HOST/DATABASE"
_ADDRESS = r"[^@/?]*(?:/[^/?]*)?(?:\?\w+=.*)?"  # HOST/DATABASE?OPTIONS
_SECRET = r"(?i:pass|pwd|secret|token)\w*(?:=|%3[Dd])"
_WITHHELD = "the driver's reason is not shown, as it may quote the password (write an @ in it as %40, an & as %26)"


def mended(url: str) -> tuple[str, bool]:
    """`url` with each ``@`` of its password escaped, and whether it is certain where that password ends.

    SQLAlchemy ends a password at its first ``@``. It would look up the rest as a host, and quote it in the error.
    """
    login = r"(\w[\w+]*://[^:/]*:)"
    match = re.fullmatch(rf"{login}(.*?)@({_ADDRESS})", url, re.DOTALL) or re.fullmatch(rf"{login}(.*)@(.*)", url)
    start, password, address = match.groups() if match else ("", "", url)
    certain = not (match and "@" in address) and not re.search(rf"{_SECRET}.*&", address)
    return (f"{start}{password.replace('@', '%40')}@{address}" if match else url), certain


class Database:
    """The connection to `--storage`."""

    def __init__(self, url: str) -> None:
        url, self._certain = mended(url)
        try:
            make_url(url)
        except (ArgumentError, ValueError):
            raise InputError(f"--storage must be a database URL, {_EXAMPLE}.") from None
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
                line = str(reason).partition("\n")[0].rstrip(".")
                # All of the reason or none: blanking out the password would show which of the other words it is.
                quotes_url = re.search(rf"://.*@|{_SECRET}", line)
                message = f"{what}: {line if self._certain and not quotes_url else _WITHHELD}. {remedy}"
        raise InputError(message)  # out here, so that the driver's exception is not even its context

    def _owners(self) -> dict[str, tuple[str | None, int]]:
        """For each study's name, the id of its run and the version of its model."""
        studies = self._storage.get_all_studies()
        return {
            study.study_name: (study.user_attrs.get(RUN_KEY), study.user_attrs.get(MODEL_KEY, 1)) for study in studies
        }

    def forget(self, run_id: str) -> None:
        """Delete the studies of an earlier run."""
        with self._explained("Cannot delete the earlier study from the database", "Check the user's rights."):
            for name, (owner, _) in self._owners().items():
                if owner == run_id:
                    optuna.delete_study(study_name=name, storage=self._storage)

    def copy(self, journal: Journal, run_id: str) -> str:
        """Add the trials that the database lacks, and return the study's name there, unique to this run and model."""
        with self._explained("Cannot write to the database", "The run folder is intact: the same command carries on."):
            owners, plain = self._owners(), journal.record.study_name
            ours = [name for name, owner in owners.items() if owner == (run_id, journal.model)]
            free = [name for name in (plain, f"{plain}-{run_id}") if name not in owners]
            name = [*ours, *free, f"{plain}-{run_id}-model-{journal.model}"][0]
            record = journal.translator.create(self._storage, name, run_id, journal.model)
            # The user may have added trials on either side, so only ours are counted.
            record.add_trials(journal.trials()[len(own_trials(record)) :])
            return name

    def close(self) -> None:
        """Hang up."""
        self._storage.remove_session()
        self._storage.engine.dispose()
