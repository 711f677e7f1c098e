"""Names that could be two spellings of one alternative."""

import re
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from exactk.core.profile import name_key
from exactk.io.names.checks import Cast, pieces
from exactk.io.text.words import unadorned

_RARE = 3  # a name is rare beside one that this many times more votes rank
_MOST_COMPARED = 20  # earlier names of the same form
_ARTICLE = "the|an?|der|die|das|de|het|l[aeo]?|l[aeo]s|el|il|gli|os?|as|al"
_BRACKET = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_WORD = re.compile(r"[^\W_]+|[+#*]")
_MARK = re.compile(r"\d+|(?<![^\s_-])(?:[a-z]|[ivx]+)$|[+#*]")  # Team A, Henry IV, C++


class _Name(NamedTuple):
    plain: str  # without case and accents
    series: str  # what tells the members of a series apart
    spelling: str  # without spaces and punctuation
    core: str  # and without brackets, articles and words such as "of"
    brackets: list[str]  # the spelling of each


def pairs(cast: Cast, former: Sequence[tuple[int, str]]) -> Iterator[tuple[int, int]]:
    """Each name that nobody has vouched for, with each commoner one that it is like and never meets.

    ``former`` has the names that were merged into each. One of them may be the only link to a third.
    """
    names, mentions = cast.names, cast.mentions
    if not cast.open:
        return
    order = sorted(range(len(names)), key=lambda a: (-mentions[a], len(names[a]), names[a]))
    parsed = {a: _parsed(names[a]) for a in order if mentions[a]}
    found = [*_variants([*((a, _parsed(name)) for a, name in former), *parsed.items()]), *_halves(names)]
    # A slip of the pen stands out only where most names are common.
    if 4 * sum(times for times in mentions if times <= 1) < sum(mentions):
        found += [(a, b) for a, b in _slips(parsed) if _RARE * mentions[a] <= mentions[b]]
    position = {a: i for i, a in enumerate(order)}
    for a, b in sorted(dict.fromkeys(found), key=lambda pair: position[pair[0]]):
        is_open = a in cast.open and mentions[a] and name_key(names[a]) != name_key(names[b])
        if is_open and not (cast.ranked[:, a] & cast.ranked[:, b]).any():
            yield a, b


def _parsed(name: str) -> _Name:
    plain = unadorned(name)
    small = {word for word in name.split()[1:-1] if len(word) <= 3 and word.isalpha() and word.islower()}
    outside = re.sub(rf"^(?:{_ARTICLE})[ '’]|, (?:{_ARTICLE})$", "", _BRACKET.sub(" ", plain).strip())
    *first, last = outside.split() or [""]
    needless = {*map(unadorned, small), "the", "and", "of"}
    core = " ".join([*(word for word in first if word not in needless), last])
    brackets = list(map(_spelling, _BRACKET.findall(plain)))
    return _Name(plain, _series(plain), _spelling(plain), f"{_spelling(core)} {_series(core)}", brackets)


def _series(plain: str) -> str:
    return " ".join(_MARK.findall(plain))


def _spelling(plain: str) -> str:
    return "".join(_WORD.findall(plain))


def _variants(names: Sequence[tuple[int, _Name]]) -> Iterator[tuple[int, int]]:
    """Names that differ by accents, punctuation, an article or a bracket, or one that is another's bracket.

    Brackets with different numbers, as in "Dune (1984)" and "Dune (2021)", tell two names apart.
    """
    earlier: dict[Hashable, list[tuple[int, _Name]]] = {}
    for a, name in names:
        if not any(map(str.isalpha, name.plain)):
            continue
        shared = [
            ("spelling", name.spelling, name.series),
            *([("core", name.core)] if name.core.strip() else []),
        ]
        short = [own for own in name.brackets if any(map(str.isalpha, own))]
        for form in [*shared, ("bracket", name.spelling), *(("whole", own) for own in short)]:
            for b, other in earlier.get(form, ())[:_MOST_COMPARED]:
                numbers = [re.findall(r"\d+", " ".join(one.brackets)) for one in (name, other)]
                if not all(numbers) or numbers[0] == numbers[1]:
                    yield a, b
        for form in [*shared, ("whole", name.spelling), *(("bracket", own) for own in short)]:
            earlier.setdefault(form, []).append((a, name))


def _halves(names: Sequence[str]) -> Iterator[tuple[int, int]]:
    """Each piece of a name with the whole, if all its pieces are names too."""
    index = {name_key(name): a for a, name in enumerate(names)}
    for whole, keys in enumerate(map(pieces, names)):
        if len(keys) > 1 and index.keys() >= set(keys):
            yield from ((index[key], whole) for key in keys)


def _slips(names: dict[int, _Name]) -> Iterator[tuple[int, int]]:
    """Dropping at most one letter from each makes them equal, or one is the other's first or last word."""
    commonest: dict[tuple[str, str], int] = {}
    for a, (plain, series, *_) in names.items():
        letters, parts = "".join(filter(str.isalpha, plain)), re.findall(r"[^\W\d_]{2,}", plain[:200])
        slips = [letters[:i] + letters[i + 1 :] for i in range(len(letters)) if 3 <= len(letters) <= 60]
        ends = [parts[0], parts[-1], "".join(parts[:-1]), "".join(parts[1:])] if len(parts) > 1 else []
        commonest.setdefault((series, "=" + letters), a)
        near = [commonest.setdefault((series, form), a) for form in (letters, *slips)]
        near += [commonest.get((series, form), a) for form in ("+" + letters, *("=" + end for end in ends))]
        for end in ends:
            commonest.setdefault((series, "+" + end), a)
        if len(letters) > 1:
            yield from ((a, b) for b in near)
