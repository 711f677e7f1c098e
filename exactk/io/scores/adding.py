"""Votes from scores, in any layout. What ``criteria`` doubts is a question until the user answers it."""

from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactk.io.faults import Answer, Doubt, listed, quoted
from exactk.io.scores import criteria, likeness
from exactk.io.scores.criteria import Oddity
from exactk.io.scores.likeness import Scores
from exactk.io.scores.odd_votes import Leave, OddVotes
from exactk.io.text import words
from exactk.io.votes import Votes, labels, levels
from exactk.runtime.errors import InputError

_MOST_SAMPLED = 1000  # votes, by which the alternatives are judged


class Entries(NamedTuple):
    """Scores one by one."""

    votes: Sequence[Sequence[str]]  # the labels of each vote
    voter: NDArray[np.int64]
    names: Sequence[str]
    scores: Scores
    heading: str
    costly: NDArray[np.bool_]  # which of them look like costs

    @classmethod
    def of_one(
        cls, name: str, votes: Sequence[str], scores: Scores, heading: str, costly: Sequence[bool]
    ) -> "Entries":
        """The score of one alternative in each of these votes."""
        each = np.arange(len(votes))
        return cls([[vote] for vote in votes], each, [name] * len(votes), scores, heading, np.array(costly))


def add_entries(votes: Votes, entries: Entries, weights: NDArray[np.int64], are_people: bool = False) -> None:
    options, heading = votes.options, entries.heading
    index = {name: votes.named(name) for name in dict.fromkeys(entries.names)}
    votes.check_size(len(votes.names), len(weights))
    scores = np.full((len(weights), len(votes.names)), np.nan)
    scores[entries.voter, list(map(index.__getitem__, entries.names))] = entries.scores
    is_signed = labels.direction(heading) is not None or bool(options.naming("cost", heading))
    is_answered = is_signed or options.lower_is_better or options.cost or options.vouches(heading)
    if (entries.costly.all() or words.says(heading, words.COST)) and not is_answered:
        raise Doubt(
            f"lower may be better under {quoted(heading)}; give --lower-is-better",
            [Answer({"lower_is_better": True}), Answer({"as_written": [heading or "*"]})],
        )
    votes.labels = list(map(labels.joined, entries.votes[: labels.MOST_LABELS]))
    texts = list(map(labels.ways_to_name, entries.votes))
    if is_signed:
        texts = [[*own, heading] for own in texts]
    costly = (np.bincount(entries.voter, entries.costly, len(texts)) > 0) & ~entries.costly.all()
    check_names(votes, scores, weights)
    add_scores(votes, texts, scores, weights, costly.tolist(), are_people=are_people)


def add_scores(
    votes: Votes,
    texts: Sequence[Sequence[str]],
    scores: Scores,
    weights: NDArray[np.int64],
    costly: Sequence[bool],
    lower: Sequence[bool] | None = None,
    leave: Leave | None = None,
    are_people: bool = False,
) -> None:
    """Add a vote for each row of scores, given its labels and whether it looks like costs.

    ``lower`` is the user's word on the direction of every vote, which leaves none of them in doubt.
    """
    if not scores.size:
        raise InputError("there are no votes that rank an alternative; check the file and the options")
    options, is_live = votes.options, weights > 0
    votes.facts["lower_is_better"] = bool(options.lower_is_better)
    if votes.withdrawn:
        scores = scores.copy()
        scores[:, sorted(votes.withdrawn)] = np.nan
    whole = [labels.joined(dict.fromkeys(own)) if own else "" for own in texts]
    if lower is not None:
        are_costs = _as_told(votes, lower, whole)
    elif options.cost or labels.direction("\n".join(filter(None, whole))) is not None:
        are_costs = [labels.is_cost(votes, own) for own in texts]
    else:
        are_costs = [bool(options.lower_is_better)]
    oriented = np.where(are_costs, 1, -1)[:, None] * scores
    _check_codes(votes, scores[is_live], oriented[is_live])
    if lower is None and (any(whole) or any(costly)):
        live = np.flatnonzero(is_live).tolist()
        _check_votes(votes, texts, {v: whole[v] for v in live}, scores[live], costly, leave, are_people)
    votes.add(levels.from_values(oriented), weights, merge=False)


def _as_told(votes: Votes, lower: Sequence[bool], whole: Sequence[str]) -> Sequence[bool]:
    if len(lower) != len(whole):
        raise InputError(
            f"--lower-is-better needs labels, or True or False for each of the {len(whole)} votes"
        )
    votes.facts["directions"] = {whole[v] or f"vote {v + 1}": "lower" for v in np.flatnonzero(lower).tolist()}
    return lower


def _check_votes(
    votes: Votes,
    texts: Sequence[Sequence[str]],
    live: dict[int, str],
    scores: Scores,
    costly: Sequence[bool],
    leave: Leave | None,
    are_people: bool,
) -> None:
    """Ask about the votes that are unlike the others. ``live`` has the whole label of each that counts."""
    options, order = votes.options, list(live)
    named = {v for v in live if options.cost and any(options.naming("cost", text) for text in texts[v])}
    found = criteria.oddities(
        list(live.values()), scores, [costly[v] or v in named for v in live], are_people
    )
    odd = {order[i]: oddity for i, oddity in found.items()}

    def is_open(v: int) -> bool:
        if any(options.vouches(text) for text in texts[v] or [""]):
            return False
        if odd[v] is Oddity.COST:
            return not (v in named or options.lower_is_better)
        return bool(live[v])

    if doubts := {v: odd[v] for v in odd if is_open(v)}:
        names = {v: labels.joined(texts[v][:1]) for v in live}
        leave = leave or (lambda some: {"weight": {names[v]: "0" for v in some}})
        hinted = {v for v in doubts if costly[v] or words.says(live[v], words.COST)}
        plain = [v for v in live if v not in odd and labels.direction(live[v]) is None]
        alike = list(compress(order, likeness.blend_in(scores))) if len(plain) > len(doubts) else []
        raise OddVotes(doubts, names, hinted, alike, plain, leave, bool(options.lower_is_better)).question()


def _check_codes(votes: Votes, scores: Scores, oriented: Scores) -> None:
    """A code for "no score" must not win. In ``oriented`` the lowest is best."""
    for code in words.CODES:
        would_win = (oriented[scores == code] == -abs(code)).any()
        if would_win and _stands_apart(code, scores) and not votes.options.vouches(text := str(code)):
            raise Doubt(
                f"{quoted(text)} would be the best score, but it often means that there is none; "
                "give --blank or --as-written",
                [
                    Answer({"blank": [text]}, f"{quoted(text)} is a missing score"),
                    Answer({"as_written": [text]}, f"{quoted(text)} is a score"),
                ],
            )


def _stands_apart(code: int, scores: Scores) -> bool:
    """Whether it is the only negative number, or lies far above the others."""
    rest = scores[(scores != code) & ~np.isnan(scores)]
    if not len(rest):
        return False
    is_scale = rest.min() == 0 and rest.max() <= 2  # as in -1, 0, 1
    return bool(rest.min() >= 0 and not is_scale if code < 0 else 4 * rest.max() < code)


def check_names(votes: Votes, scores: Scores, weights: NDArray[np.int64], leave: Leave | None = None) -> None:
    """An alternative may be a mean, a sum or a label. It goes unasked if its name and values agree."""
    live = np.flatnonzero(weights > 0)
    turned, doubted = scores[live[:_MOST_SAMPLED]].T, []
    if len(turned) < 3 or len(live) < 2:
        return
    (is_summary, agrees), is_odd = likeness.summaries(turned), likeness.off_scale(turned)
    are_whole = likeness.are_whole(turned)
    for a, name in enumerate(votes.names):
        is_total = words.says(name, words.TOTAL)
        is_label = " " not in name and are_whole[a] and words.says(name, words.PART, words.ID)
        is_section = len(live) <= _MOST_SAMPLED and np.isnan(turned[a]).all()
        is_doubted = is_total or is_label or is_section or is_summary[a] or is_odd[a]
        if not is_doubted or votes.options.vouches(name):
            continue
        if is_total and agrees[a]:
            votes.withdrawn.add(a)
        else:
            doubted.append(a)
    if names := [votes.names[a] for a in doubted]:
        raise Doubt(
            f"{listed(names)} may be no alternative, but a summary or a description of the votes",
            [
                Answer(leave(doubted) if leave else {"exclude": names}, f"leaves out {listed(names, 3)}"),
                Answer({"as_written": names}, f"ranks {listed(names, 3)} too"),
            ],
        )
