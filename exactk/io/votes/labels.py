"""What a vote's label decides: whether its scores are costs, and how much it weighs."""

import os
from collections.abc import Iterable, Sequence
from fractions import Fraction

from exactk.io.faults import ADDRESS
from exactk.io.text import words
from exactk.io.votes import Votes, shown

MOST_LABELS = 1000  # that are kept, to say what a reading goes by


def direction(label: str) -> bool | None:
    """Whether a label says that lower is better, or None if it says neither."""
    found = words.DIRECTION.search(label)
    return bool(found["down"]) if found else None


def hints_at_cost(text: str) -> bool:
    return bool(direction(text)) or words.says(text, words.COST, "s|min|minimi[sz]e")


def joined(parts: Iterable[str]) -> str:
    """A vote's label as it is shown. An address is none."""
    return " / ".join(shown(p) for p in parts if p.strip() and not ("@" in p and ADDRESS.search(p)))


def ways_to_name(parts: Sequence[str]) -> list[str]:
    """A vote goes by each part of its label, and by the whole."""
    return [joined(parts), *parts] if len(parts) > 1 else list(parts)


def of_file(file: str) -> list[str]:
    base = os.path.basename(file)
    return [os.path.splitext(base)[0], base, file]


def is_cost(votes: Votes, labels: Sequence[str]) -> bool:
    """The user's word outranks an arrow, and an arrow outranks --lower-is-better."""
    said = [(label, True) for label in labels if votes.options.naming("cost", label)]
    said += [(label, lower) for label in labels if (lower := direction(label)) is not None]
    if not said:
        return bool(votes.options.lower_is_better)
    label, lower = said[0]
    votes.facts.setdefault("directions", {})[joined([label])] = "lower" if lower else "higher"
    return lower


def weight(votes: Votes, labels: Sequence[str]) -> Fraction:
    """Of several names that fit, the last one holds."""
    for label in labels:
        if names := votes.options.naming("weight", label):
            value = votes.options.weights[names[-1]]
            votes.facts.setdefault("weights", {})[joined([label]) or "a voter"] = float(value)
            return value
    return Fraction(1)
