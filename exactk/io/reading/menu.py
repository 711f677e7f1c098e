"""A refusal is a menu: the answers to a question are tried, and those that give an election are offered."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

from exactk.core.profile import Profile
from exactk.io.faults import Answer, Doubt, listed
from exactk.io.options import ASK, as_flags, in_keywords, with_more
from exactk.io.votes.labels import MOST_LABELS
from exactk.runtime.errors import InputError, Reading, Refusal
from exactk.runtime.text import command_line, counted

MOST_READINGS = 3
_MOST_TRIALS = 12  # for each answer to the first question
_MOST_GROUPS = 10  # that are read to try --by
_LIMIT = re.compile(r"more than the limit of \d")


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
    trials: list[_Trial] = []
    offered: list[Profile] = []  # under all answers so far
    failure = ""
    for answer in _distinct(answers):
        if len(trials) == MOST_READINGS:
            break
        trial = _Trial(attempt, given, answer, offered)
        if trial.readings:
            trials.append(trial)
        elif trial.is_past_limit and not trials:
            raise Refusal(f"{cause}. {trial.failure}")
        failure = max(failure, trial.failure, key=len)
    raise Refusal(f"{cause}. {failure}" if failure and not trials else cause, _menu(trials))


def for_python(refusal: Refusal) -> InputError:
    """The same error, with keywords in place of flags."""
    lines = [in_keywords(refusal.cause)]
    for reading in refusal.readings:
        keywords = ", ".join(f"{name}={value!r}" for name, value in reading.items())
        lines.append(f"{keywords}    {reading.says}")
    error = InputError("\n  ".join(lines))
    error.readings = refusal.readings
    return error


def _distinct(answers: Sequence[Answer]) -> list[Answer]:
    return [
        one for i, one in enumerate(answers) if all(one.options != other.options for other in answers[:i])
    ]


def _menu(trials: Sequence["_Trial"]) -> list[Reading]:
    """Whole readings as far as there is room. Otherwise the questions come one after another."""
    parts = [trial.readings if trial.is_complete else [trial.opening] for trial in trials]
    for i in reversed(range(len(parts))):
        if sum(map(len, parts)) > MOST_READINGS and len(parts[i]) > 1:
            parts[i] = [trials[i].opening]
    menu = list(chain(*parts))
    if 0 < len(menu) < MOST_READINGS and menu[0] is not trials[0].readings[0]:
        menu.insert(0, trials[0].readings[0])
    return menu


class _Trial:
    """Follows one answer through the questions that come after it, to the elections that are new."""

    def __init__(
        self, attempt: Attempt, given: Mapping[str, Any], first: Answer, offered: list[Profile]
    ) -> None:
        self._attempt, self._given, self._offered, self._left = attempt, given, offered, _MOST_TRIALS
        self._first, self._likeliest = first, ""
        self.failure, self.is_past_limit = "", False
        self.readings = list(islice(self._follow(first), MOST_READINGS + 1))
        self.is_complete = len(self.readings) <= MOST_READINGS and self._left >= 0

    @property
    def opening(self) -> Reading:
        """The first answer alone."""
        return self._reading(self._first, self._likeliest, "another question follows")

    def _follow(self, answer: Answer) -> Iterator[Reading]:
        options = with_more(self._given, answer.options)
        is_contrary = any(
            isinstance(value, str) and self._given.get(name, ASK) not in (ASK, value)
            for name, value in answer.options.items()
        )
        # Where the likeliest reading is past a limit, the others would lead away from the cause.
        is_blocked = self.is_past_limit and not self._offered
        if is_contrary or is_blocked or options == self._given:
            return
        self._left -= 1
        if self._left < 0:
            return
        try:
            found = self._attempt(options, _MOST_GROUPS if "by" in answer.options else None)
        except Doubt as question:
            for more in _distinct(question.answers):
                if (both := with_more(answer.options, more.options)) != answer.options:
                    yield from self._follow(Answer(both, _joined(answer.means, more.means)))
            self._fail(answer, question)
        except InputError as error:
            self._fail(answer, error)
        else:
            self._likeliest = self._likeliest or _ranks(found)
            if "by" in answer.options or self._is_new(found[0].profile):
                yield self._reading(answer, _ranks(found))

    def _is_new(self, profile: Profile) -> bool:
        if any(profile == other and _unranked(profile) == _unranked(other) for other in self._offered):
            return False
        self._offered.append(profile)
        return True

    def _fail(self, answer: Answer, error: InputError) -> None:
        """The first failure is that of the longest line of answers."""
        if not self.failure:
            self.failure = f"With {command_line(as_flags(answer.options))}, {error}"
            self.is_past_limit = bool(_LIMIT.search(str(error)))

    def _reading(self, answer: Answer, ranks: str, remark: str = "") -> Reading:
        options = with_more(self._given, answer.options)
        keywords = {name: options[name] for name in answer.options}
        return Reading(keywords, as_flags(answer.options), _joined(ranks, answer.means, remark))


def _unranked(profile: Profile) -> str:
    """It makes no difference where every vote ranks everything."""
    return (profile.reading or {}).get("unranked", "last") if profile.levels.min() < 0 else "last"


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
