"""An array or a frame of numbers. It needs no parsing, so it enters the reader as a matrix with labels."""

from collections.abc import Hashable, Iterable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactk.core.profile import MOST_LABELLED, Name, Profile
from exactk.io import read
from exactk.io.faults import Answer, Doubt, quoted
from exactk.io.objects.counts import aligned, are_names, exact, in_order, labels_of
from exactk.io.objects.values import floats
from exactk.io.options import ReadOptions
from exactk.io.scores import adding, criteria
from exactk.io.scores.likeness import Scores
from exactk.io.text import numbers, words
from exactk.io.votes import Groups, Votes, labels, levels
from exactk.runtime.errors import InputError


def from_ranks(ranks: Any, counts: Any, alternatives: Iterable[Hashable] | None, **options: Any) -> Profile:
    return _Matrix(ranks, counts, alternatives).profile(layout="grid", **options)


def from_scores(
    scores: Any, counts: Any, alternatives: Iterable[Hashable] | None, lower_is_better: Any, **options: Any
) -> Profile:
    if hasattr(lower_is_better, "items"):  # a dict or a Series
        given = dict(lower_is_better.items())
        is_by_label = isinstance(lower_is_better, Mapping) or lower_is_better.dtype == bool
        lower_is_better = [key for key in given if given[key]] if is_by_label else list(given.values())
    lower = None
    if np.iterable(lower_is_better) and not isinstance(lower_is_better, str):
        lower_is_better = list(lower_is_better)
        if lower_is_better and all(isinstance(one, bool | np.bool_) for one in lower_is_better):
            lower, lower_is_better = lower_is_better, False
    matrix = _Matrix(scores, counts, alternatives, lower)
    return matrix.profile(layout="scores", lower_is_better=lower_is_better, **options)


@dataclass
class _Matrix:
    table: Any
    counts: Any
    alternatives: Any
    lower: list[bool] | None = None  # for each vote, whether lower is better
    names: dict[str, Name] = field(default_factory=dict)  # as they were given, by their text

    def profile(self, **options: Any) -> Profile:
        if self.alternatives is not None:
            self.alternatives = list(self.alternatives)
        if isinstance(self.counts, Iterable) and iter(self.counts) is self.counts:
            self.counts = list(self.counts)  # There may be several readings to try.
        found = read(self._votes, **options)
        return replace(found, names=tuple(self.names.get(text, text) for text in found.names))

    def _votes(self, options: ReadOptions, _: ExitStack) -> Groups:
        votes_in = options.votes_in or self._orientation(options)
        options.met |= {("layout", ""), ("votes_in", "")}
        votes = Votes(options, format="python", layout=options.layout, votes_in=votes_in)
        voters, headings = labels_of(self.table), labels_of(self.table, "columns")
        if votes_in == "columns":
            voters, headings = headings, voters
        values = self._declared(votes, _blanked(floats(self.table, votes_in), options), headings)
        texts = _texts(voters, len(values), options)
        weights = self._weights(votes, voters, texts)
        is_labelled = options.layout == "scores" or votes_in == "columns"
        if voters and len(voters) <= MOST_LABELLED and is_labelled:
            votes.labels = list(map(str, voters))
        # What the caller has listed or numbered is an alternative. A heading may stand over anything.
        are_headings = self.alternatives is None and are_names(headings)
        if are_headings:
            _check_counts(votes)
        if options.layout == "grid":
            votes.add(_rankings(values), weights, merge=False)
        else:
            if are_headings:
                adding.check_names(votes, values, weights)
            adding.add_scores(votes, texts, values, weights, self._durations(votes, len(values)), self.lower)
        yield None, votes

    def _orientation(self, options: ReadOptions) -> str:
        """Ranks run the way in which they are rankings. Rows without names cannot be alternatives."""
        if self.counts is not None or self.alternatives is not None:
            return "rows"
        if options.layout == "grid":
            ranks = _blanked(floats(self.table, "rows"), options)
            across, down = (_from_one(way)[1].all() for way in (ranks, ranks.T))
            if not (across and down) or np.array_equal(ranks, ranks.T, equal_nan=True):
                return "columns" if down and not across else "rows"
        rows, columns = _words(labels_of(self.table)), _words(labels_of(self.table, "columns"))
        corner = _words(self.table.index.names) if rows else []
        shown = criteria.orientation(corner, rows, columns, options)
        if shown or not rows:
            return shown or "rows"
        criteria.check_no_duels(rows, columns, options)
        raise Doubt(criteria.WHICH_WAY, [Answer({"votes_in": "columns"}), Answer({"votes_in": "rows"})])

    def _declared(self, votes: Votes, values: Scores, headings: list[Hashable] | None) -> Scores:
        """Declare the alternatives, and put the numbers in their order."""
        width, given = values.shape[1], headings if self.alternatives is None else self.alternatives
        names, order = in_order(
            range(1, width + 1) if given is None else given, self.alternatives is not None
        )
        self.names = {str(name): name for name in names}
        if not len(self.names) == len(names) == width:
            raise InputError(f"each vote has {width} numbers; give as many different names in alternatives=")
        votes.check_size(width)
        votes.declared, votes.names = True, list(self.names)
        return values if order is None else values[:, order]

    def _weights(
        self, votes: Votes, voters: list[Hashable] | None, texts: list[list[str]]
    ) -> NDArray[np.int64]:
        votes.of_voters = bool(votes.options.weight) or (self.counts is not None and are_names(voters))
        if self.counts is None and not votes.options.weight:
            return votes.once_each(len(texts))
        counts: list[int | Fraction] = [1] * len(texts)
        if self.counts is not None:
            counts = exact(aligned(self.counts, voters, len(texts)), votes)
            votes.facts["count_column"] = "counts"
        if votes.options.weight:
            counts = [count * labels.weight(votes, own) for count, own in zip(counts, texts, strict=True)]
        return votes.weigh(counts)

    def _durations(self, votes: Votes, count: int) -> list[bool]:
        """Which votes hold durations, in which lower may be better."""
        dtypes = getattr(self.table, "dtypes", [getattr(self.table, "dtype", None)])
        in_columns = [getattr(dtype, "kind", "") == "m" for dtype in dtypes]
        if votes.facts["votes_in"] == "columns" and len(in_columns) == count:
            return in_columns
        return [any(in_columns)] * count


def _words(given: Iterable[Hashable] | None) -> list[str]:
    return [label for label in given or () if isinstance(label, str)]


def _texts(voters: list[Hashable] | None, count: int, options: ReadOptions) -> list[list[str]]:
    """The labels of each vote. A number says nothing of it, but an option may name it so."""
    if voters and (are_names(voters) or options.cost or options.weight):
        return [[str(label)] for label in voters]
    return [[]] * count


def _blanked(values: Scores, options: ReadOptions) -> Scores:
    """With NaN for each number that ``blank`` gives."""
    for code in options.blank:
        number = numbers.number(code, "point")
        if number is not None and (is_code := values == float(number)).any():
            values = np.where(is_code, np.nan, values)
            options.met.add(("blank", code))
    return values


def _check_counts(votes: Votes) -> None:
    for name in votes.names:
        if len(name) > 1 and words.says(name, words.COUNT) and not votes.options.vouches(name):
            raise Doubt(
                f"{quoted(name)} may say how many cast each vote; drop it, and give it as counts=",
                [Answer({"as_written": [name]}, f"ranks {quoted(name)} too")],
            )


def _rankings(ranks: Scores) -> NDArray[np.int16]:
    found, valid = _from_one(ranks)
    if not valid.all():
        raise InputError(
            f"vote {int(valid.argmin()) + 1} is not a ranking such as 1-2-2-4; check votes_in=, "
            "write NaN for what is unranked, or use Profile.from_scores, "
            "with lower_is_better=True for ranks that have gaps"
        )
    return found


def _from_one(ranks: Scores) -> tuple[NDArray[np.int16], NDArray[np.bool_]]:
    """Ranks may count from 0, as argsort's do, provided that every vote's do."""
    least = np.fmin.reduce(ranks, axis=1)
    count_from_zero = ((least == 0) | np.isnan(least)).all()
    return levels.from_ranks(ranks + 1 if count_from_zero else ranks)
