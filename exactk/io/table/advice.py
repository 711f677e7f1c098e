"""Refusals whose advice has been tried on the table's first rows."""

import shlex
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from exactk.io import nonsense
from exactk.io.faults import Fault
from exactk.io.finish import profile_of
from exactk.io.options import ReadOptions, flag
from exactk.io.votes import Votes
from exactk.runtime.errors import InputError

_MOST_TRIALS, _MOST_BLANKS = 16, 4


class Remedy(NamedTuple):
    options: dict[str, Any]
    when: str = ""  # what the user must know to be true
    last: int = 0  # how far the values speak against it, however cleanly it reads


class Doubt(Fault):
    def __init__(self, problem: str, *remedies: Remedy, line: int | None = None) -> None:
        super().__init__(problem, line)
        self.remedies = remedies


def advised(doubt: Doubt, options: ReadOptions, read: Callable[[Votes], None]) -> Fault:
    """The refusal with the remedies that work, those that leave no warning first."""
    failures: list[str] = []
    budget = iter(range(_MOST_TRIALS))

    def working(remedy: Remedy) -> Iterator[tuple[tuple[int, bool], Remedy]]:
        if next(budget, None) is None:
            return
        try:
            # Options about names and labels may concern rows that the trial does not reach.
            votes = Votes(replace(options, **{**remedy.options, "cost": (), "weight": {}, "exclude": ()}))
            read(votes)
            profile = profile_of(votes)
            for sign in nonsense.signs(votes, profile.names, profile.levels):
                raise InputError(sign)
        except Doubt as further:
            failures.append(f"{_flags(remedy)} does not read it either, as {further}")
            for more in further.remedies:
                if (both := _combined(remedy, more)) is not None:
                    yield from working(both)
        except InputError as error:
            failures.append(f"{_flags(remedy)} does not read it either, as {error}")
        else:
            yield (remedy.last, bool(votes.warnings)), remedy

    found = sorted((one for remedy in doubt.remedies for one in working(remedy)), key=lambda one: one[0])
    texts: dict[str, str] = {}
    for _, remedy in found:
        texts.setdefault(_flags(remedy), remedy.when)
    advice = ", or ".join(f"{flags} {when}".strip() for flags, when in list(texts.items())[:3])
    return Fault(f"{doubt}; " + (f"give {advice}" if found else failures[0]), doubt.line)


def _combined(first: Remedy, second: Remedy) -> Remedy | None:
    """Both remedies, unless the second takes the first back."""
    options = dict(first.options)
    for name, value in second.options.items():
        if name in options and not isinstance(value, list) and options[name] != value:
            return None
        if name == "blank" and len(value) > _MOST_BLANKS:
            return None
        options[name] = value
    when = (
        first.when if second.when in first.when else f"{first.when} and {second.when}".removeprefix(" and ")
    )
    return Remedy(options, when, first.last + second.last) if options != first.options else None


def _flags(remedy: Remedy) -> str:
    words = []
    for name, value in remedy.options.items():
        if isinstance(value, dict):
            value = [f"{column}={one}" for column, values in value.items() for one in values]
        for one in value if isinstance(value, list) else [value]:
            sign = "=" if str(one).startswith("-") else " "
            words.append(flag(name) + ("" if one is True else sign + shlex.quote(str(one))))
    return " ".join(words)
