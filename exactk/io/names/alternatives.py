"""From the names in a file to the alternatives of the election, by case, aliases and the user's list."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from exactk.core.profile import UNRANKED, name_key
from exactk.io.faults import Answer, Doubt, listed, quoted
from exactk.io.votes import Votes, shown, unlisted
from exactk.io.votes.levels import closed_up
from exactk.io.votes.places import note_blank
from exactk.runtime.errors import InputError


@dataclass(eq=False)
class Alternative:
    name: str
    id: int | None
    columns: list[int]  # the alternatives of the file that it stands for


def chosen(
    votes: Votes, levels: NDArray[np.int16], weights: NDArray[np.int64]
) -> tuple[list[Alternative], list[str]]:
    """Those of the election, and the names of those that were taken out."""
    options, key = votes.options, votes.options.key
    found = [
        Alternative(name, votes.ids[a] if votes.ids else None, [a]) for a, name in enumerate(votes.names)
    ]
    excluded = [found[a] for a in sorted(votes.withdrawn)]
    # Among Python's numbers a blank is a code, which may equal the number of an alternative.
    may_be_blank = votes.facts["format"] != "python"
    blanks = [one for one in found if may_be_blank and options.blanks(one.name)]
    for one in blanks:
        note_blank(votes, one.name)
    found = [one for one in found if one not in excluded and one not in blanks]
    if votes.keys and not votes.declared and not options.keep_case:
        found = _merged_by_case(found, votes, levels, weights)
    found = _aliased(_as_marked(found, votes), votes)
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
    found: list[Alternative], votes: Votes, levels: NDArray[np.int16], weights: NDArray[np.int64]
) -> list[Alternative]:
    """Spellings that never meet in a vote are one alternative, shown as most votes spell it.

    Those that mostly do meet are several.
    """
    groups: dict[str, list[Alternative]] = {}
    for one in found:
        groups.setdefault(name_key(one.name), []).append(one)
    merged = set()

    def rarity(one: Alternative) -> tuple[int, bool, str]:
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


def _find(name: str, among: Sequence[Alternative], key: Callable[[str], str]) -> Alternative | None:
    """The alternative that a user means, by its name or as #3."""
    matches = [one for one in among if one.name == name] or [
        one for one in among if key(one.name) == key(name)
    ]
    if len(matches) > 1:
        numbers = " or ".join(f"#{one.id}" for one in matches)
        raise InputError(f"several alternatives are called {quoted(name)}; write {numbers} for one of them")
    numbered = (one for one in among if one.id is not None and key(name) in (f"#{one.id}", str(one.id)))
    return matches[0] if matches else next(numbered, None)


def _as_marked(found: list[Alternative], votes: Votes) -> list[Alternative]:
    """Merge what the file of --aliases marks as the same. It may serve other elections too."""
    merges = votes.options.merges
    if not merges.same:
        return found
    groups: dict[str, list[Alternative]] = {}
    spellings = Counter(name_key(one.name) for one in found)
    written = {name for pair in merges.same for name in pair}
    for one in found:
        # Of alternatives that only case tells apart, a row means the one that it spells.
        is_meant = one.name in written or spellings[name_key(one.name)] == 1
        if is_meant and (target := merges.target(one.name)):
            groups.setdefault(target, []).append(one)
    if absent := merges.absent([*votes.names, *votes.options.exclude]):
        votes.warnings.append(f"--aliases merges {listed(absent)}, which no vote names; check the spelling")
    merged = set[Alternative]()
    for target, (first, *others) in groups.items():
        first.name = target
        first.columns += [a for one in others for a in one.columns]
        merged.update(others)
    votes.facts["aliased"] = len(merged)
    return [one for one in found if one not in merged]


def _aliased(found: list[Alternative], votes: Votes) -> list[Alternative]:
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


def _as_listed(found: list[Alternative], candidates: Sequence[str], votes: Votes) -> list[Alternative]:
    votes.check_size(len(candidates))
    key = votes.options.key
    waiting: dict[str, list[Alternative]] = {}
    for one in found:
        waiting.setdefault(key(one.name), []).append(one)
    kept, next_id = [], max(votes.ids, default=0) + 1
    for name in candidates:
        matches = waiting.pop(key(name), None)
        if matches is None:
            matches, next_id = [Alternative(name, next_id, [])], next_id + 1
        if len(matches) == 1:
            matches[0].name = name
        kept += matches
    if waiting:
        raise InputError(unlisted([one.name for ones in waiting.values() for one in ones]))
    return kept


def rearranged(
    levels: NDArray[np.int16], weights: NDArray[np.int64], found: Sequence[Alternative], votes: Votes
) -> NDArray[np.int16]:
    """The votes over these alternatives. A merged one has the best place of its names."""
    if [one.columns for one in found] == [[a] for a in range(len(votes.names))]:
        return levels
    votes.check_size(len(found), len(levels))
    result = np.full((len(levels), len(found)), UNRANKED, np.int16)
    twice = np.zeros(len(levels), bool)
    single = [a for a, one in enumerate(found) if len(one.columns) == 1]
    result[:, single] = levels[:, [found[a].columns[0] for a in single]]
    for a, one in enumerate(found):
        if len(one.columns) > 1:
            result[:, a] = levels[:, one.columns].view(np.uint16).min(axis=1).view(np.int16)
            twice |= (levels[:, one.columns] != UNRANKED).sum(axis=1) > 1
    votes.repeats += int(weights[twice].sum())
    for start in range(0, len(result) if found else 0, 4096):
        result[start : start + 4096] = closed_up(result[start : start + 4096])
    return result
