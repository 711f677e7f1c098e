"""From what a reader found to a Profile: the cut of --truncate, the checks, and the reading's account."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from exactk.core.profile import MAX_ALTERNATIVES, UNRANKED, Profile, name_key
from exactk.io.faults import Answer, Doubt, listed
from exactk.io.names import alternatives, checks, lookalikes
from exactk.io.names.alternatives import Alternative
from exactk.io.options import ASK
from exactk.io.votes import Votes
from exactk.io.votes.levels import first_places
from exactk.runtime.errors import InputError, Refusal
from exactk.runtime.text import counted


def profile_of(votes: Votes) -> Profile:
    options, facts = votes.options, votes.facts
    levels, weights = votes.gathered()
    if not weights.any():
        raise InputError("there are no votes; check that the file was saved in full")
    if options.layout == "duels" and ((levels != UNRANKED).sum(axis=1) > 2).any():
        raise InputError("some votes rank more than two, so they are no duels; leave out --layout")
    found, excluded = alternatives.chosen(votes, levels, weights)
    levels = whole = alternatives.rearranged(levels, weights, found, votes)
    if options.truncate and found:
        levels, kept = _truncated(votes, whole, weights, options.truncate)
        found, whole = list(compress(found, kept)), whole[:, kept]
    # What the cut took off a vote is no missing score, and still shows which names stand together.
    ranked = whole != UNRANKED
    voiced = ranked.any(axis=1)
    blank = int(weights[~voiced].sum())
    mentions = (np.einsum("v,va->a", weights, ranked) / votes.scale).tolist()
    if not any(mentions):
        raise InputError("there are no votes that rank an alternative; check the file and the options")
    if blank and "layout" in facts and "count_column" not in facts:
        # In a table, a blank vote looks just like a remark among the labels.
        facts["blank_rows"], weights = blank, np.where(voiced, weights, 0)
    names = [one.name for one in found]
    declared = votes.declared or options.candidates is not None
    if options.unranked not in (None, ASK):
        facts["unranked"] = options.unranked
    if not declared and not votes.ids:
        _check_names(votes, found, whole, ranked, mentions)
    if options.layout == "scores" and (missing := np.count_nonzero(~ranked[voiced & (weights > 0)])):
        facts["missing_scores"] = int(missing)
    warnings = [*votes.warnings, *_habits(votes)]
    if unranked := sorted(name for name, times in zip(names, mentions, strict=True) if not times):
        warnings.append(
            f"no vote ranks {listed(unranked)}; it is listed as an alternative, so it counts, unless "
            "--exclude takes it off the list"
        )
    reading = votes.reading(len(names), int(weights.sum())) | {"excluded": excluded, "warnings": warnings}
    ids = [one.id or 0 for one in found] if votes.ids else None
    profile = Profile._from_levels(
        names,
        levels,
        weights,
        ids=ids,
        declared=declared,
        reading=reading,
        labels=votes.labels,
        of_voters=votes.of_voters,
    )
    try:
        if options.unranked == ASK:
            profile.unranked()
    except Refusal as open_:
        raise Doubt(open_.cause, (Answer(dict(one), one.says) for one in open_.readings)) from None
    return profile


def _truncated(
    votes: Votes, levels: NDArray[np.int16], weights: NDArray[np.int64], most: int
) -> tuple[NDArray[np.int16], NDArray[np.bool_]]:
    """The first places of each vote, and which alternatives stay. --candidates keeps all that it lists."""
    cut = first_places(levels, most)
    dropped = (levels != UNRANKED).any(axis=0) & (cut[weights > 0] == UNRANKED).all(axis=0)
    kept = ~dropped | (votes.options.candidates is not None)
    if kept.sum() > MAX_ALTERNATIVES:
        raise InputError(
            f"--truncate {most} leaves {kept.sum():,} alternatives, more than the limit of "
            f"{MAX_ALTERNATIVES:,}; give a smaller number, or one above a large tie, which stays whole"
        )
    votes.facts.update(truncate=most, dropped=int((~kept).sum()))
    return cut[:, kept], kept


def _check_names(
    votes: Votes,
    found: Sequence[Alternative],
    levels: NDArray[np.int16],
    ranked: NDArray[np.bool_],
    mentions: list[float],
) -> None:
    def now(columns: set[int]) -> set[int]:
        return {a for a, one in enumerate(found) if not columns.isdisjoint(one.columns)}

    def line_of(a: int) -> int | None:
        find = votes.lines.get(found[a].columns[0])
        return find() if find else None

    options, names = votes.options, [one.name for one in found]
    unvouched = {a for a, name in enumerate(names) if not options.vouches(name)}
    outermost = now(set().union(*votes.outermost))
    cast = checks.Cast(names, levels, ranked, mentions, unvouched, now(votes.doubled), outermost)
    spellings = ((a, votes.names[column]) for a, one in enumerate(found) for column in one.columns)
    former = [(a, name) for a, name in spellings if name_key(name) != name_key(names[a])]
    alike = lookalikes.pairs(cast, former)
    pairs = [(a, b) for a, b in alike if not options.merges.tells_apart(names[a], names[b])]
    # Duels may well fall into groups that never met.
    are_duels = votes.facts.get("unranked") == "ignore" and np.isin(ranked.sum(axis=1), (0, 2)).all()
    may_hold_notes = votes.facts["format"] not in ("abif", "cef") and not are_duels
    doubts = checks.suspicions(cast, pairs, may_hold_notes)
    if options.aliases is not None:
        # The file of --aliases answers for these, once the other questions are settled.
        doubts = [doubt for doubt in doubts if not doubt.is_spelling]
        if pairs and not doubts:
            votes.facts["suspects"] = [[names[a], names[b]] for a, b in pairs]
    if doubts:
        raise checks.question(doubts, names, line_of(doubts[0].about[0]))


def _habits(votes: Votes) -> list[str]:
    def among(weight: int) -> str:
        return counted(weight, "vote") if votes.scale == 1 else f"votes of weight {weight / votes.scale:g}"

    warnings = []
    if votes.repeats:
        warnings.append(f"in {among(votes.repeats)}, a name given twice keeps its best place")
    if votes.overvotes:
        effect = "is skipped; --overvote stop ends the ballot there"
        if votes.options.overvote == "stop":
            effect = "ends the ballot"
        warnings.append(f"in {among(votes.overvotes)}, an overvote {effect}")
    return warnings
