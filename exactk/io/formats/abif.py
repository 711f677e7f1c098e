"""ABIF, the Aggregated Ballot Information Format: ``=A:[Ann]`` declares, and ``3:A>B=C`` votes."""

import json
import re
from collections.abc import Sequence
from itertools import groupby

from exactk.core.profile import name_key
from exactk.io.faults import at, quoted
from exactk.io.formats import preflib
from exactk.io.text import numbers
from exactk.io.text.source import Text
from exactk.io.votes import Votes
from exactk.io.votes.ballots import Ballots, Line, Place
from exactk.runtime.errors import InputError

_WRAPPED = r'\[[^\]]*\]|"[^"]*"'
_NAME = rf'{_WRAPPED}|[^\[\]"=>,/:#]++'
_DECLARATION = rf"=\s*(?P<token>{_NAME})\s*:\s*(?P<name>{_WRAPPED}|[^#]+?)\s*(#.*)?"
_EARLY_DECLARATION = r"(?P<name>\[[^\]]*\])\s*:\s*(?P<token>\w+)\s*(#.*)?"
_BARE_DECLARATION = r"(?P<token>[^\W\d][\w-]*)\s*:\s*(?P<name>\[[^\]]*\])\s*(#.*)?"
_ITEM = rf"\s*+({_NAME})\s*(?:/\s*([-+]?\d+(?:\.\d+)?)?\s*)?([>=,]|#.*|$)"
_RICH = re.compile(r'[\["/,#]')
_SIGNS = r'\s*(\{\s*"|\d+\s*:\s*(\[[^\]]*\]\s*([>=,/]|$)|[^>=,/]+/\d+\s*[>=,][^>=,/]+/\d))'
# A cell holds tied names with NUL between them, since a name in brackets may hold any sign.
_TIE, _INLINE, _UNSCORED = "\0", "\1", "\2"


def _declaration(line: str) -> re.Match[str] | None:
    line = " ".join(line.split())[:2000]
    if line.startswith(("=", "[")):
        return re.fullmatch(_DECLARATION if line[0] == "=" else _EARLY_DECLARATION, line)
    return re.fullmatch(_BARE_DECLARATION, line) if "[" in line else None


def _has_signs(line: str) -> bool:
    return ("{" in line or "[" in line or "/" in line) and bool(re.match(_SIGNS, line))


def recognises(head: Sequence[str]) -> bool:
    lines = [line for line in head if not line.lstrip().startswith("#")]
    if lines and (_declaration(lines[0]) or _has_signs(lines[0])):
        return True
    return all(re.match(r"\s*(\d+\s*:|[={])", line) for line in lines) and any(
        _declaration(line) or _has_signs(line) for line in lines
    )


def _unwrapped(name: str) -> str:
    name = name.strip()
    return name[1:-1].strip() if name.startswith(("[", '"')) else name


def read(text: Text, votes: Votes) -> None:
    tokens: dict[str, str] = {}
    total = None
    for number, line in enumerate(text.lines(), 1):
        if line[0].isdigit():
            continue
        with at(number):
            if found := _declaration(line):
                token, name = _unwrapped(found["token"]), _unwrapped(found["name"])
                if tokens.setdefault(token, name) != name:
                    raise InputError(f"{quoted(token)} is declared twice; give each candidate its own token")
            elif line.lstrip().startswith("{") and (stated := _ballot_count(line)) is not None:
                total = stated, number
    if tokens:
        votes.declare([name or token for token, name in tokens.items()])
    exact = {token: a for a, token in enumerate(tokens)}
    loose = {name_key(text): a for texts in (votes.names, tokens) for a, text in enumerate(texts)}

    def alternative(cell: str) -> int:
        token = cell.removeprefix(_INLINE).strip()
        a = exact.get(token, loose.get(name_key(token))) if tokens else votes.named(token)
        if a is None and cell.startswith(_INLINE):
            # The list is no longer whole, and a slip of the pen can add a name, as in typed lines.
            a, votes.declared = votes.named(token), False
        if a is None:
            raise InputError(
                f"{quoted(token)} is not declared; correct it, or add a line {f'={token[:60]}:[Name]'!r}"
            )
        return a

    def place(cell: str) -> Place:
        tokens = cell.removeprefix(_UNSCORED).split(_TIE)
        found = [alternative(token) for token in tokens if name_key(token.removeprefix(_INLINE))]
        return [] if cell.startswith(_UNSCORED) else found

    Ballots(votes, place).add_lines(text, text.lines(), 0, _split)
    if total:
        preflib.check_total(votes, *total)


def _ballot_count(line: str) -> int | None:
    try:
        stated = json.JSONDecoder().raw_decode(line.strip())[0].get("ballotcount")
    except (ValueError, RecursionError):
        # Other metadata has no bearing on the votes, and is often not strict JSON.
        stated = (found := re.match(r'\s*\{\s*ballotcount\s*:\s*"?(\d+)', line)) and found[1]
    return None if stated is None else numbers.whole(str(stated), "ballotcount")


def _split(line: str) -> Line | None:
    line = line.strip()
    if not line[0].isdigit() and (line[0] in "#{" or _declaration(line)):
        return None
    count, colon, order = line.partition(":")
    if "*" in count:  # as in the first drafts
        count, colon, order = line.partition("*")
    if not colon or (order.endswith((">", "=")) and "#" not in order):
        raise InputError(f"{quoted(line)} is cut off or is not a vote; write one as '3:A>B=C'")
    return count, _rich_cells(order) if _RICH.search(order) else order.replace("=", _TIE).split(">")


def _rich_cells(order: str) -> list[str]:
    names, scores, signs, position = [], [], [], 0
    next_item = re.compile(_ITEM).match
    while position < len(order) and not order[position:].lstrip().startswith("#"):
        item = next_item(order, position)
        if not item:
            raise InputError(
                f"{quoted(order[position:])} is not a candidate; put an unusual name in [brackets]"
            )
        mark = _INLINE if item[1].startswith(("[", '"')) else ""
        names.append(mark + _unwrapped(item[1]))
        scores.append(float(item[2]) if item[2] else None)
        signs.append(item[3][:1])
        position = item.end()
    if "," not in signs:
        return "".join(
            n + (_TIE if sign == "=" else "\n") for n, sign in zip(names, signs, strict=True)
        ).split("\n")
    scored = [(score, name) for score, name in zip(scores, names, strict=True) if score is not None]
    unscored = [_UNSCORED + name for score, name in zip(scores, names, strict=True) if score is None]
    if not scored or (unscored and (">" in signs or "=" in signs)):
        raise InputError("commas give no order without scores; write 'A>B' or 'A/5,B/3'")
    best_first = groupby(sorted(scored, key=lambda pair: -pair[0]), lambda pair: pair[0])
    return [_TIE.join(name for _, name in tied) for _, tied in best_first] + unscored
