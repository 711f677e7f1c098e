"""Votes from scores, in any layout. What ``criteria`` doubts is a question until the user answers it."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactk.io import criteria, labels, levels, words
from exactk.io.criteria import Scores
from exactk.io.faults import Answer, Doubt, listed, quoted
from exactk.io.options import flag, with_more
from exactk.io.votes import Votes

Leave = Callable[[Sequence[int]], dict[str, Any]]  # the options that leave out these votes or alternatives


class Entries(NamedTuple):
    """Scores one by one."""

    votes: Sequence[Sequence[str]]  # the labels of each vote
    voter: NDArray[np.int64]
    names: Sequence[str]
    scores: Scores
    heading: str
    costly: NDArray[np.bool_]  # which of them look like costs


def add_entries(votes: Votes, entries: Entries, weights: NDArray[np.int64]) -> None:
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
    add_scores(votes, texts, scores, weights, (costly & ~entries.costly.all()).tolist())


def add_scores(
    votes: Votes,
    texts: Sequence[Sequence[str]],
    scores: Scores,
    weights: NDArray[np.int64],
    costly: Sequence[bool],
    leave_votes: Leave | None = None,
    leave_names: Leave | None = None,
) -> None:
    """Add a vote for each row of scores, given its labels and whether it looks like costs."""
    options, live = votes.options, np.flatnonzero(weights > 0).tolist()
    votes.facts["lower_is_better"] = bool(options.lower_is_better)
    _check_names(
        votes, scores[live], leave_names or (lambda some: {"exclude": [votes.names[a] for a in some]})
    )
    scores[:, sorted(votes.withdrawn)] = np.nan
    whole = [labels.joined(dict.fromkeys(own)) for own in texts]
    doubts = criteria.costs_and_others([whole[v] for v in live], scores[live], [costly[v] for v in live])

    def is_open(v: int) -> bool:
        return not any(options.naming("cost", text) or options.vouches(text) for text in texts[v] or [""])

    costs, others = ([live[i] for i in some if is_open(live[i])] for some in doubts)
    names = {v: labels.joined(texts[v][:1]) for v in costs + others}
    costs, others = [] if options.lower_is_better else costs, list(filter(names.get, others))
    if costs or others:
        leave = leave_votes or (lambda some: {"weight": {names[v]: "0" for v in some}})
        raise _question(names, costs, others, len(live), leave)
    is_directed = options.cost or labels.direction("\n".join(whole)) is not None
    lower = np.array(
        [labels.is_cost(votes, own) for own in texts] if is_directed else [options.lower_is_better]
    )
    votes.add(levels.from_values(np.where(lower, 1, -1)[:, None] * scores), weights)


def _question(names: dict[int, str], costs: list[int], others: list[int], total: int, leave: Leave) -> Doubt:
    def these(some: Sequence[int]) -> str:
        return listed([names[v] for v in some], 4) if all(map(names.get, some)) else "these scores"

    def lower(some: Sequence[int], among: int) -> Answer:
        if len(some) == among:
            return Answer({"lower_is_better": True})
        return Answer({"cost": list(dict.fromkeys(names[v] for v in some))}, f"but lower in {these(some)}")

    def without(some: Sequence[int]) -> Answer:
        return Answer(leave(some), f"leaves out {these(some)}")

    causes, mends, both = [], [], sorted(costs + others)
    if costs:
        causes.append(f"lower may be better in {these(costs)}; give --lower-is-better or --cost")
        mends.append(lower(costs, total - len(others)))
    if others:
        causes.append(
            f"{these(others)} may be a size or a summary, and no score; give {flag(*leave(others))}"
        )
        mends.append(without(others))
    kept = list(dict.fromkeys(names[v] or "*" for v in both))
    answers = [
        Answer(
            with_more(mends[0].options, mends[-1].options), "; ".join(one.means for one in mends if one.means)
        ),
        Answer({"as_written": kept if len(kept) < 9 else ["*"]}, f"also in {these(both)}"),
        without(both) if costs else lower(both, total),
    ]
    return Doubt("; and ".join(causes), answers)


def _check_names(votes: Votes, scores: Scores, leave: Leave) -> None:
    """An alternative may be a mean, a sum or a label. It goes unasked if its name and values agree."""
    turned, doubted = scores[:1000].T, []
    if len(turned) < 3 or len(scores) < 2:
        return
    (is_summary, agrees), is_odd = criteria.summaries(turned), criteria.off_scale(turned)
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
