"""A refusal is a menu: the answers to a question are tried, and those that give an election are offered."""

import shlex
from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from typing import Any, NamedTuple

from exactk.core.profile import Profile
from exactk.io.faults import Answer, Doubt, listed
from exactk.io.labels import MOST_LABELS
from exactk.io.options import ASK, as_flags, with_more
from exactk.runtime.errors import InputError, Reading, Refusal
from exactk.runtime.text import counted

MOST_READINGS = 3
_MOST_TRIALS = 12  # for each answer to the first question
_MOST_GROUPS = 10  # that are read to try --by


class Found(NamedTuple):
    """An election that was read."""

    group: str | None  # its value under --by
    profile: Profile
    labels: list[str]  # of its votes, where they have any


Attempt = Callable[[Mapping[str, Any], int | None], list[Found]]  # with the most groups to read


def answered(attempt: Attempt, given: Mapping[str, Any]) -> list[Found]:
    """What these options read. Failing that, the error has the readings to choose from."""
    try:
        return attempt(given, None)
    except Doubt as question:
        cause, answers = str(question), question.answers
    except InputError as error:
        raise Refusal(str(error)) from None
    menu: list[list[Reading]] = []
    trials = [_Trial(attempt, given, answer) for answer in answers]
    for trial in trials:
        if len(menu) < MOST_READINGS and (whole := list(islice(trial.readings(trial.first), MOST_READINGS))):
            menu.append(whole)
        else:
            trial.opening = None
    # Where the whole readings are too many, the questions come one after another.
    for i, opening in reversed(list(enumerate(t.opening for t in trials if t.opening is not None))):
        if sum(map(len, menu)) > MOST_READINGS and len(menu[i]) > 1:
            menu[i] = [opening]
    if not menu and (failure := max((trial.failure for trial in trials), key=len, default="")):
        cause += f". {failure}"
    distinct = {
        frozenset(reading.flags): reading for readings in reversed(menu) for reading in reversed(readings)
    }
    raise Refusal(
        cause, [one for readings in menu for one in readings if distinct[frozenset(one.flags)] is one]
    )


class _Trial:
    """Follows one answer through the questions that come after it."""

    def __init__(self, attempt: Attempt, given: Mapping[str, Any], first: Answer) -> None:
        self._attempt, self._given, self._left = attempt, given, _MOST_TRIALS
        self.first = first
        self.opening: Reading | None = None  # the first answer alone
        self.failure = ""

    def readings(self, answer: Answer) -> Iterator[Reading]:
        options = with_more(self._given, answer.options)
        is_contrary = any(
            isinstance(value, str) and self._given.get(name, ASK) not in (ASK, value)
            for name, value in answer.options.items()
        )
        if not self._left or is_contrary or options == self._given:
            return
        self._left -= 1
        try:
            found = self._attempt(options, _MOST_GROUPS if "by" in answer.options else None)
        except Doubt as question:
            for more in question.answers:
                if (both := with_more(answer.options, more.options)) != answer.options:
                    yield from self.readings(Answer(both, _joined(answer.means, more.means)))
            self._fail(answer, question)
        except InputError as error:
            self._fail(answer, error)
        else:
            if self.opening is None:
                self.opening = self._reading(self.first, found, "another question follows")
            yield self._reading(answer, found)

    def _fail(self, answer: Answer, error: InputError) -> None:
        """The first failure is that of the longest line of answers."""
        self.failure = self.failure or f"With {shlex.join(as_flags(answer.options))}, {error}"

    def _reading(self, answer: Answer, found: list[Found], remark: str = "") -> Reading:
        options = with_more(self._given, answer.options)
        keywords = {name: options[name] for name in answer.options}
        return Reading(keywords, as_flags(answer.options), _joined(_ranks(found), answer.means, remark))


def _ranks(found: list[Found]) -> str:
    """What would be ranked by what, in the file's own names."""
    (group, profile, labels), reading = found[0], found[0].profile.reading or {}
    votes = (
        listed(labels, 2)
        if 0 < len(labels) < MOST_LABELS and all(labels)
        else counted(round(profile.votes / profile.weight_scale), "vote")
    )
    says = f"ranks {listed(profile.names, 2)}, by {votes}"
    if "lower_is_better" in reading:
        says += f"; {'lower' if reading['lower_is_better'] else 'higher'} is better"
    if "count_column" in reading:
        says += f"; counts from {listed([reading['count_column']])}"
    return says if group is None else f"an election for each; that of {listed([group])} {says}"


def _joined(*parts: str) -> str:
    return "; ".join(filter(None, parts))
