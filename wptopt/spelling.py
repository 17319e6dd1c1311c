"""Telling a slip of the keyboard from another word.

A hint that turns ``corner_radius`` into ``inner_radius`` leads to another design, so likeness is not enough: all words
of a name but one must be right, and that one must be a letter or two off.
"""

import re
from collections.abc import Iterable

_BETWEEN_WORDS = r"[\s_.-]*"
_SHORT = 3  # letters; up to here one other letter makes another word, as in lcc and lcl
_LONG = 9  # letters; from here a word may hold two slips


def intended(typed: str, known: Iterable[str]) -> str | None:
    """The one name in `known` of which `typed` is a misspelling, if there is one."""
    typed = typed[:100].lower()
    slips = {name: count for name in known if (count := _slips_in_name(typed, name.lower())) is not None}
    nearest = [name for name, count in slips.items() if count == min(slips.values())]
    return nearest[0] if len(nearest) == 1 else None


def _slips_in_name(typed: str, name: str) -> int | None:
    """How many slips make `typed` of `name`; None if it is another name."""
    words = re.findall(r"[a-z]+|\d+", name)
    for index, word in enumerate(words):
        pattern = _BETWEEN_WORDS.join([*words[:index], "([a-z]+)", *words[index + 1 :]])
        match = re.fullmatch(pattern, typed)
        if match and _is_slip(match[1], word):
            return _edit_distance(match[1], word)
    return None


def _is_slip(typed: str, word: str) -> bool:
    if typed == word:
        return True
    if set(word) == {"l", "c"}:  # each letter is a component, so clc and llcc are other networks than lcc
        return False
    distance = _edit_distance(typed, word)
    if len(word) <= _SHORT:  # only a doubled letter, or two that changed places
        doubled = any(typed == word[: place + 1] + word[place:] for place in range(len(word)))
        return len(word) > 1 and (doubled or (distance == 1 and sorted(typed) == sorted(word)))
    if typed[0] != word[0]:  # another first letter makes another word: weight and height, conductance and inductance
        return distance == 1 and typed[1:] != word[1:]
    return distance <= (2 if len(word) >= _LONG else 1)


def _edit_distance(first: str, second: str) -> int:
    """The fewest letters added, dropped, replaced or swapped with a neighbour that turn one word into the other."""
    # cost[i][j] is the distance between first[:i] and second[:j].
    cost = [[i + j for j in range(len(second) + 1)] for i in range(len(first) + 1)]
    for i, letter in enumerate(first, 1):
        for j, other in enumerate(second, 1):
            cost[i][j] = min(cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + (letter != other))
            if i > 1 and j > 1 and letter == second[j - 2] and other == first[i - 2]:
                cost[i][j] = min(cost[i][j], cost[i - 2][j - 2] + 1)
    return cost[-1][-1]
