"""The description of one key of the file."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Key:
    """What one key takes.

    Attributes
    ----------
    kind
        A ``number``, a ``whole`` number, one of some ``names``, free ``text``, a ``section`` of known keys, a ``list``
        of items, items under the user's own ``labels``, or ``goals`` (objectives or constraints).
    meaning
        For users.
    unit, low, high, positive
        A number's SI unit and bounds, and whether 0 is excluded too. For a list, `low` and `high` bound its length.
    names, aliases
        The words it takes (a number may take some as well), and other spellings of them.
    keys, item
        What a section, or a list or labels, holds.
    gauge
        The trade measure that a length may be given in: ``AWG`` or ``oz``.
    example
        Of a section or list, for messages.
    fixed
        Whether ranges and choices are refused.
    """

    kind: Literal["number", "whole", "names", "text", "section", "list", "labels", "goals"]
    meaning: str
    _: KW_ONLY
    unit: str = ""
    low: float = -math.inf
    high: float = math.inf
    positive: bool = False
    names: tuple[str, ...] = ()
    aliases: Mapping[str, str] = field(default_factory=dict)
    keys: Mapping[str, Key] = field(default_factory=dict)
    item: Key | None = None
    gauge: str = ""
    example: str = ""
    fixed: bool = False

    @property
    def numeric(self) -> bool:
        """Whether the value is a number."""
        return self.kind in ("number", "whole")

    def child(self, name: str) -> Key | None:
        """The key of an entry or item."""
        return self.keys.get(name) if self.kind == "section" else self.item
