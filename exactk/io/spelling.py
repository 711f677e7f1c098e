"""Warnings about typed names that are probably not alternatives of their own."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from exactk.core.profile import name_key
from exactk.io.faults import quoted

_RARE = 3  # a name is rare beside one that this many times more votes rank
_MOST_WARNINGS = 10


def doubts(names: Sequence[str], mentions: Sequence[int], lone: Sequence[int], keep_case: bool) -> list[str]:
    """``mentions`` counts the votes that rank each name. The ``lone`` names are each one whole vote."""
    worded = 2 * sum(name[:1].isalpha() for name in names) > len(names)
    found = [
        f"{quoted(names[rare])} looks like {quoted(names[common])} but counts as another alternative; "
        f'to merge them, add --alias "{names[rare]}={names[common]}"'
        for rare, common in _near_misses(names, mentions)
        if not (keep_case and name_key(names[rare]) == name_key(names[common]))
    ]
    found += [
        f"{quoted(names[a])} looks like a note but counts as a vote; if it is one, use --exclude"
        for a in lone
        if len(names[a].split()) > 2 or ":" in names[a] or (worded and names[a][:1].isdigit())
    ]
    found += [
        f"{quoted(name)} counts as an alternative; if it means 'not ranked', add --blank={name}"
        for name in names
        if name_key(name) == "none" or (worded and re.fullmatch(r"0|-1|-?99+|\?", name))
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

    Two names are a slip apart when dropping at most one letter from each makes them equal, or when
    one is the other with a word more.
    """
    commonest: dict[tuple[str, str], int] = {}
    skeletons = [_skeleton(name) for name in names]
    for a in sorted(range(len(names)), key=lambda a: -mentions[a]):
        labels, letters = skeletons[a]
        slips = [letters[:i] + letters[i + 1 :] for i in range(len(letters)) if 3 <= len(letters) <= 60]
        words = re.findall(r"[^\W\d_]{3,}", _plain(names[a])[:200])
        ends = [words[0], words[-1], "".join(words[:-1]), "".join(words[1:])] if len(words) > 1 else []
        near = [commonest.setdefault((labels, form), a) for form in (letters, *slips)]
        near += [commonest.get((labels, "=" + end), a) for end in ends] + [
            commonest.get((labels, "+" + letters), a)
        ]
        for form in ("=" + letters, *("+" + end for end in ends)):
            commonest.setdefault((labels, form), a)
        for b in near:
            alike = skeletons[a] == skeletons[b] and letters
            if b != a and (alike or (len(letters) > 1 and _RARE * mentions[a] <= mentions[b])):
                yield a, b
                break


def _skeleton(name: str) -> tuple[str, str]:
    """What tells a series apart (Team A, Team 2, Henry IV, C++), and the bare letters."""
    plain = _plain(name)
    labels = re.findall(r"\d+|(?<![^\s_-])(?:[a-z]|[ivx]+)$|[+#*]", plain)
    return " ".join(labels), "".join(filter(str.isalpha, plain))


def _plain(name: str) -> str:
    """A name without accents, or markup that was pasted along with it."""
    bare = re.sub(r"\x1b\[[\d;]*m|</?\w+>|&\w+;|\*\*", "", name_key(name))
    return "".join(c for c in unicodedata.normalize("NFKD", bare) if not unicodedata.combining(c))
