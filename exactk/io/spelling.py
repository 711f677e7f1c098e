"""Warnings about typed names that are probably not alternatives of their own."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from exactk.io.faults import quoted
from exactk.profile import name_key

_RARE = 3  # a name is rare beside one that this many times more votes rank
_MOST_WARNINGS = 10


def doubts(names: Sequence[str], mentions: Sequence[int]) -> list[str]:
    """``mentions`` counts the votes that rank each name."""
    found = [
        f"{quoted(names[rare])} looks like {quoted(names[common])} but counts as another alternative; "
        f'to merge them, add --alias "{names[rare]}={names[common]}"'
        for rare, common in _near_misses(names, mentions)
    ]
    keys = set(map(name_key, names))
    for name in names:
        parts = [name_key(part) for part in re.split(r"[,;/&+=~<>|]| and ", name) if part.strip()]
        if len(parts) > 1 and sum(part in keys for part in parts) > (len(parts) - 1) // 2:
            found.append(
                f"{quoted(name)} holds another name but counts as one alternative; write a tie as 'A = B'"
            )
    if len(found) > _MOST_WARNINGS:
        found[_MOST_WARNINGS:] = [f"{len(found) - _MOST_WARNINGS} more names are in doubt; try --candidates"]
    return found


def _near_misses(names: Sequence[str], mentions: Sequence[int]) -> Iterator[tuple[int, int]]:
    """Pairs that are equal but for accents and punctuation, or a rare name one slip from a common one.

    Two names are a slip apart when dropping at most one letter from each makes them equal.
    """
    commonest: dict[tuple[str, str], int] = {}
    skeletons = [_skeleton(name) for name in names]
    for a in sorted(range(len(names)), key=lambda a: -mentions[a]):
        labels, letters = skeletons[a]
        slips = [letters[:i] + letters[i + 1 :] for i in range(len(letters)) if 3 <= len(letters) <= 60]
        near = [commonest.setdefault((labels, form), a) for form in (letters, *slips)]
        for b in near:
            alike = skeletons[a] == skeletons[b] and letters
            if b != a and (alike or (len(letters) > 1 and _RARE * mentions[a] <= mentions[b])):
                yield a, b
                break


def _skeleton(name: str) -> tuple[str, str]:
    """What tells a series apart (Team A, Team 2, Henry IV, C++), and the bare letters."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", name_key(name)) if not unicodedata.combining(c))
    labels = re.findall(r"\d+|(?<![^\s_-])(?:[a-z]|[ivx]+)$|[+#*]", plain)
    return " ".join(labels), "".join(filter(str.isalpha, plain))
