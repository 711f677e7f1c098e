"""From what a reader found to a Profile: the user's list of alternatives, and the account of the reading."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from exactk.core.profile import UNRANKED, Profile, check_size, name_key
from exactk.io import checks
from exactk.io.faults import Answer, Doubt, listed, quoted
from exactk.io.levels import closed_up
from exactk.io.names import note_blank
from exactk.io.options import ASK
from exactk.io.votes import Votes, shown, unlisted
from exactk.runtime.errors import InputError, Refusal
from exactk.runtime.text import counted


@dataclass(eq=False)
class _Alternative:
    name: str
    id: int | None
    columns: list[int]  # the alternatives of the file that it stands for


def profile_of(votes: Votes) -> Profile:
    options, facts = votes.options, votes.facts
    levels, weights = votes.gathered()
    if not weights.any():
        raise InputError("there are no votes; check that the file was saved in full")
    if options.layout == "duels" and ((levels != UNRANKED).sum(axis=1) > 2).any():
        raise InputError("some votes rank more than two, so they are no duels; leave out --layout")
    found, excluded = _alternatives(votes, levels, weights)
    if [one.columns for one in found] != [[a] for a in range(len(votes.names))]:
        levels = _rearranged(levels, weights, found, votes)
    ranked = levels != UNRANKED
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
        _check_names(votes, found, levels, ranked, mentions)
    if options.layout == "scores" and (missing := np.count_nonzero(~ranked[voiced & (weights > 0)])):
        facts["missing_scores"] = int(missing)
    warnings = [*votes.warnings, *_habits(votes)]
    if unranked := sorted(name for name, times in zip(names, mentions, strict=True) if not times):
        warnings.append(
            f"no vote ranks {listed(unranked)}; it is listed as an alternative, so it counts, unless "
            "--exclude takes it off the list"
        )
    reading = {
        "format": None,
        "layout": None,
        "votes_in": None,
        "columns_set_aside": [],
        "rows_set_aside": [],
        **facts,
        "alternatives": len(names),
        "votes": int(weights.sum()),
        "weight_scale": votes.scale,
        "excluded": excluded,
        "warnings": warnings,
    }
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


def _alternatives(
    votes: Votes, levels: NDArray[np.int16], weights: NDArray[np.int64]
) -> tuple[list[_Alternative], list[str]]:
    """Those of the election, and the names of those that were taken out."""
    options, key = votes.options, votes.options.key
    found = [
        _Alternative(name, votes.ids[a] if votes.ids else None, [a]) for a, name in enumerate(votes.names)
    ]
    excluded = [found[a] for a in sorted(votes.withdrawn)]
    for one in (blanks := [one for one in found if options.blanks(one.name)]):
        note_blank(votes, one.name)
    found = [one for one in found if one not in excluded and one not in blanks]
    if votes.keys and not votes.declared and not options.keep_case:
        found = _merged_by_case(found, votes, levels, weights)
    found = _aliased(found, votes)
    for name in options.exclude:
        match = _find(name, [*found, *excluded], key)
        if match and match not in excluded:
            excluded.append(match)
        if match or key(name) in map(key, options.listed or ()):
            options.met.add(("exclude", name))
    found = [one for one in found if one not in excluded]
    if options.listed is not None:
        gone = set(map(key, [*(one.name for one in excluded), *options.exclude]))
        found = _as_listed(found, [name for name in options.listed if key(name) not in gone], votes)
    return found, [one.name for one in excluded]


def _merged_by_case(
    found: list[_Alternative], votes: Votes, levels: NDArray[np.int16], weights: NDArray[np.int64]
) -> list[_Alternative]:
    """Spellings that never meet in a vote are one alternative, shown as most votes spell it.

    Those that mostly do meet are several.
    """
    groups: dict[str, list[_Alternative]] = {}
    for one in found:
        groups.setdefault(name_key(one.name), []).append(one)
    merged = set()

    def rarity(one: _Alternative) -> tuple[int, bool, str]:
        is_in_one_case = one.name.isupper() or one.name.islower()
        return -weights[levels[:, one.columns[0]] != UNRANKED].sum(), is_in_one_case, one.name

    for key, group in groups.items():
        if len(group) == 1:
            continue
        first, *others = sorted(group, key=rarity)
        cast = [levels[:, one.columns[0]] != UNRANKED for one in (first, *others)]
        pairs = [
            (weights[a & b].sum(), min(weights[a].sum(), weights[b].sum())) for a, b in combinations(cast, 2)
        ]
        is_told = votes.options.candidates is not None or key in map(name_key, votes.options.alias)
        if not is_told and all(both > votes.scale and 2 * both >= rarer for both, rarer in pairs):
            continue
        if not is_told and any(both for both, _ in pairs):
            names = [one.name for one in (first, *others)]
            raise Doubt(
                f"{listed(names)} differ only in case, yet stand together in some vote",
                [
                    Answer({"alias": {names[1]: names[0]}}, "they are one alternative"),
                    Answer({"keep_case": True}, "case tells alternatives apart"),
                ],
            )
        for one in others:
            first.columns += one.columns
            votes.facts.setdefault("merged", {})[one.name] = first.name
            merged.add(one)
    return [one for one in found if one not in merged]


def _check_names(
    votes: Votes,
    found: Sequence[_Alternative],
    levels: NDArray[np.int16],
    ranked: NDArray[np.bool_],
    mentions: list[float],
) -> None:
    def now(columns: set[int]) -> set[int]:
        return {a for a, one in enumerate(found) if not columns.isdisjoint(one.columns)}

    names = [one.name for one in found]
    unvouched = {a for a, name in enumerate(names) if not votes.options.vouches(name)}
    outermost = now(set().union(*votes.outermost))
    # Duels may well fall into groups that never met.
    are_duels = votes.facts.get("unranked") == "ignore" and ranked.sum(axis=1).max() <= 2
    if doubts := checks.suspicions(
        checks.Cast(names, levels, ranked, mentions, unvouched, now(votes.doubled), outermost),
        votes.facts["format"] not in ("abif", "cef") and not are_duels,
    ):
        line = votes.lines.get(found[doubts[0].about[0]].columns[0])
        raise checks.question(doubts, names, line() if line else None)


def _find(name: str, among: Sequence[_Alternative], key: Callable[[str], str]) -> _Alternative | None:
    """The alternative that a user means, by its name or as #3."""
    matches = [one for one in among if one.name == name] or [
        one for one in among if key(one.name) == key(name)
    ]
    if len(matches) > 1:
        numbers = " or ".join(f"#{one.id}" for one in matches)
        raise InputError(f"several alternatives are called {quoted(name)}; write {numbers} for one of them")
    numbered = (one for one in among if one.id is not None and key(name) in (f"#{one.id}", str(one.id)))
    return matches[0] if matches else next(numbered, None)


def _aliased(found: list[_Alternative], votes: Votes) -> list[_Alternative]:
    options, key = votes.options, votes.options.key
    targets = {key(old): new for old, new in options.alias.items()}
    for old, new in options.alias.items():
        path = [key(old)]
        while key(new) in targets and key(new) != path[-1]:
            if key(new) in path:
                raise InputError(f"--alias leads from {quoted(old)} round in a circle; drop one of them")
            path.append(key(new))
            new = targets[key(new)]
        if not shown(new):
            raise InputError(f"--alias gives {quoted(old)} an empty name; write OLD=NEW")
        source, target = _find(old, found, key), _find(new, found, key)
        if source is None:
            continue
        options.met.update(("alias", name) for name in options.alias if key(name) in path)
        if target is None or target is source:
            source.name = shown(new)
        else:
            target.columns += source.columns
            found.remove(source)
    return found


def _as_listed(found: list[_Alternative], candidates: Sequence[str], votes: Votes) -> list[_Alternative]:
    check_size(len(candidates))
    key = votes.options.key
    waiting: dict[str, list[_Alternative]] = {}
    for one in found:
        waiting.setdefault(key(one.name), []).append(one)
    chosen, next_id = [], max(votes.ids, default=0) + 1
    for name in candidates:
        matches = waiting.pop(key(name), None)
        if matches is None:
            matches, next_id = [_Alternative(name, next_id, [])], next_id + 1
        if len(matches) == 1:
            matches[0].name = name
        chosen += matches
    if waiting:
        raise InputError(unlisted([one.name for ones in waiting.values() for one in ones]))
    return chosen


def _rearranged(
    levels: NDArray[np.int16], weights: NDArray[np.int64], found: Sequence[_Alternative], votes: Votes
) -> NDArray[np.int16]:
    check_size(len(found), len(levels))
    result = np.full((len(levels), len(found)), UNRANKED, np.int16)
    twice = np.zeros(len(levels), bool)
    for a, one in enumerate(found):
        if one.columns:
            result[:, a] = levels[:, one.columns].view(np.uint16).min(axis=1).view(np.int16)
            twice |= (levels[:, one.columns] != UNRANKED).sum(axis=1) > 1
    votes.repeats += int(weights[twice].sum())
    for start in range(0, len(result) if found else 0, 4096):
        result[start : start + 4096] = closed_up(result[start : start + 4096])
    return result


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
