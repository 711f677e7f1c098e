"""Votes from scores, in any layout. What ``criteria`` doubts is a question until the user answers it."""

from collections.abc import Sequence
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


class Entries(NamedTuple):
    """Scores one by one."""

    votes: Sequence[Sequence[str]]  # the labels of each vote
    voter: NDArray[np.int64]
    names: Sequence[str]
    scores: Scores
    heading: str
    costly: NDArray[np.bool_]  # which of them look like costs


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
    texts = [[*labels.ways_to_name(own), *[heading] * is_signed] for own in entries.votes]
    costly = np.bincount(entries.voter, entries.costly, len(texts)) > 0
    add_scores(
        votes, texts, scores, weights, (costly & ~entries.costly.all()).tolist(), are_people=are_people
    )


def add_scores(
    votes: Votes,
    texts: Sequence[Sequence[str]],
    scores: Scores,
    weights: NDArray[np.int64],
    costly: Sequence[bool],
    leave_votes: Leave | None = None,
    leave_names: Leave | None = None,
    are_people: bool = False,
) -> None:
    """Add a vote for each row of scores, given its labels and whether it looks like costs."""
    options, live = votes.options, np.flatnonzero(weights > 0).tolist()
    votes.facts["lower_is_better"] = bool(options.lower_is_better)
    _check_names(
        votes, scores[live], leave_names or (lambda some: {"exclude": [votes.names[a] for a in some]})
    )
    scores[:, sorted(votes.withdrawn)] = np.nan
    whole = [labels.joined(dict.fromkeys(own)) for own in texts]
    is_directed = options.cost or labels.direction("\n".join(whole)) is not None
    lower = np.array(
        [labels.is_cost(votes, own) for own in texts] if is_directed else [options.lower_is_better]
    )
    oriented = np.where(lower, 1, -1)[:, None] * scores
    _check_codes(votes, scores[live], oriented[live])
    are_named = [bool(options.cost) and any(options.naming("cost", text) for text in own) for own in texts]
    found = criteria.oddities(
        [whole[v] for v in live], scores[live], [costly[v] or are_named[v] for v in live], are_people
    )

    def is_open(v: int, oddity: Oddity) -> bool:
        if any(options.vouches(text) for text in texts[v] or [""]):
            return False
        if oddity is Oddity.COST:
            return not (are_named[v] or options.lower_is_better)
        return bool(whole[v])

    if doubts := {live[i]: oddity for i, oddity in found.items() if is_open(live[i], oddity)}:
        names = {v: labels.joined(texts[v][:1]) for v in live}
        leave = leave_votes or (lambda some: {"weight": {names[v]: "0" for v in some}})
        hinted = {v for v in doubts if costly[v] or words.says(whole[v], words.COST)}
        plain = [v for i, v in enumerate(live) if i not in found and labels.direction(whole[v]) is None]
        raise OddVotes(doubts, names, hinted, plain, leave, bool(options.lower_is_better)).question()
    votes.add(levels.from_values(oriented), weights)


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


def _check_names(votes: Votes, scores: Scores, leave: Leave) -> None:
    """An alternative may be a mean, a sum or a label. It goes unasked if its name and values agree."""
    turned, doubted = scores[:1000].T, []
    if len(turned) < 3 or len(scores) < 2:
        return
    (is_summary, agrees), is_odd = likeness.summaries(turned), likeness.off_scale(turned)
    for a, name in enumerate(votes.names):
        is_total = words.says(name, words.TOTAL)
        is_label = (
            words.says(name, words.PART, words.ID)
            and " " not in name
            and not (np.nan_to_num(turned[a]) % 1 > 0).any()
        )
        is_label = is_label or (len(scores) <= 1000 and np.isnan(turned[a]).all())  # of a section, say
        if not (is_total or is_label or is_summary[a] or is_odd[a]) or votes.options.vouches(name):
            continue
        if is_total and agrees[a]:
            votes.withdrawn.add(a)
        else:
            doubted.append(a)
    if names := [votes.names[a] for a in doubted]:
        raise Doubt(
            f"{listed(names)} may be no alternative, but a summary or a description of the votes",
            [
                Answer(leave(doubted), f"leaves out {listed(names, 3)}"),
                Answer({"as_written": names}, f"ranks {listed(names, 3)} too"),
            ],
        )
