"""The exceptions and the warning that wptopt raises."""

from __future__ import annotations


class InputError(ValueError):
    """Bad input. The message is meant for the user and says how to mend it."""


class DesignError(InputError):
    """A design that cannot be built or modelled.

    Attributes
    ----------
    key
        Path of the key at fault, such as ``tx.pitch``; empty if no single key is.
    message
        What is wrong and how to mend it.
    """

    def __init__(self, key: str, message: str) -> None:
        super().__init__(key, message)
        self.key = key
        self.message = message

    def __str__(self) -> str:
        return f"{self.key}: {self.message}" if self.key else self.message

    def under(self, parent: str) -> DesignError:
        """The same error, with its key placed below `parent`."""
        return DesignError(".".join(filter(None, (parent, self.key))), self.message)


class ModelWarning(UserWarning):
    """A result was computed outside the range in which its model is known to hold."""
