"""Errors that point into a file."""

from __future__ import annotations

from wptopt.errors import InputError


class ConfigError(InputError):
    """A fault in a design or study.

    Attributes
    ----------
    message
        What is wrong and how to mend it.
    file, line, key
        Where. They are empty or 0 where they do not apply: a dict has no file or line.
    """

    def __init__(self, message: str, file: str = "", line: int = 0, key: str = "") -> None:
        super().__init__(message, file, line, key)
        self.message = message
        self.file = file
        self.line = line
        self.key = key

    def __str__(self) -> str:
        place = f"{self.file}, line {self.line}" if self.line else self.file
        return ": ".join(filter(None, (place, self.key, self.message)))


def quoted(text: object) -> str:
    """A user's text for a message: in quotes, on one line, and short."""
    text = str(text)
    return repr(text if len(text) <= 60 else f"{text[:57]}...")
