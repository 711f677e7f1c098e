"""The Condorcet Election Format: ``#/Name: value`` parameters, then ``tags || A > B = C ^weight * count``."""

import re
from collections.abc import Sequence
from itertools import islice

from exactk.io.faults import at, listed, quoted
from exactk.io.text.source import Text, is_blank
from exactk.io.votes import Votes, shown
from exactk.io.votes.ballots import Ballots, Line, Place
from exactk.runtime.errors import InputError

_EMPTY = "/EMPTY_RANKING/"
_COMMENT = re.compile(r"(?:(?<!\w)#|#(?!\s*[>=*^])).*")  # but not the # of "C# > Go"
_SWITCHES = ("implicit ranking", "weight allowed")
_KNOWN = ("candidates", *_SWITCHES, "number of seats", "number to elect", "voting method", "voting methods")


def _parameter(line: str) -> tuple[str, str] | None:
    found = re.match(r"\s*#/([^:#]*):([^#]*)", line)
    return (" ".join(found[1].lower().split()), found[2].strip()) if found else None


def _check_comment(line: str) -> None:
    """A name such as C# would be cut short, and all that follows it would be lost."""
    if re.match(r"\s*(#/)?[^#]*\w#\s*([>=*^;]|$)", line):
        raise InputError(
            f"{quoted(line)} has a # at the end of a name, where it starts a comment; "
            "rename the candidate, or put a space before the comment"
        )


def recognises(head: Sequence[str]) -> bool:
    if any(found and found[0] in _KNOWN for found in map(_parameter, head)):
        return True
    lines = [bare for line in head if (bare := _COMMENT.sub("", line).strip())]
    # Without parameters, only its own signs tell it from typed lines and from a column of rankings.
    signed = [
        line
        for line in lines
        if _EMPTY in line or (">" in line and ("*" in line or "^" in line or "||" in line))
    ]
    if not any(re.search(rf"\s[*^]\s*\d+$|^{_EMPTY}|^[^|]+\|\|[^|]+$", line) for line in signed):
        return False
    starts_with_vote = ">" in lines[0] or lines[0] in signed or bool(re.search(r"\*\s*\d+$", lines[0]))
    has_other_signs = any(re.search(r"^\d+\s*[:*×]|[,;\t]", line.rpartition("||")[2]) for line in lines)
    return starts_with_vote and not has_other_signs


def read(text: Text, votes: Votes) -> None:
    given, after = _parameters(text)
    declared = [shown(name) for name in given.get("candidates", "").split(";") if name.strip()]
    if declared:
        votes.number(dict(enumerate(dict.fromkeys(declared), 1)))
    # The format tells names apart by case.
    index = {name: a for a, name in enumerate(votes.names)}
    ignored: dict[str, None] = {}
    has_weights = False
    votes.of_voters = given.get("weight allowed") == "true"

    def split(line: str) -> Line | None:
        nonlocal has_weights
        if (found := _parameter(line)) and found[0] in _KNOWN:
            raise InputError("a parameter follows the votes; move it above them")
        if "#" in line and not declared:
            _check_comment(line)
        if not (line := line.partition("#")[0].strip()):
            return None
        order, count = _suffix(line.rpartition("||")[2], "*")
        order, weight = _suffix(order, "^")
        has_weights |= weight != 1
        votes.of_voters &= "||" in line and count == 1  # Only a tag can tell one voter from a group.
        cells = [] if order == _EMPTY else order.split(">")
        return str(count * weight if given.get("weight allowed") == "true" else count), cells

    def place(cell: str) -> Place:
        names = list(map(shown, cell.split("=")))
        for name in names:
            if name in index:
                continue
            if not name or re.search(r"[<;,/*^]", name):
                raise InputError(f"{quoted(cell)} is not a candidate; write a vote as 'A > B = C ^2 * 3'")
            if declared:
                ignored[name] = None
            else:
                index[name] = len(votes.names)
                votes.names.append(name)
                votes.check_size(len(index))
        return [index[name] for name in names if name in index]

    Ballots(votes, place).add_lines(text, islice(text.lines(), after, None), after, split)
    if ignored:
        votes.warnings.append(f"#/Candidates does not list {listed(list(ignored))}, so the votes skip that")
    if has_weights and "weight allowed" not in given:
        raise InputError(
            "some votes have a weight after ^, and the file does not say whether it counts; add the line "
            "'#/Weight Allowed: true', or false"
        )
    if given.get("implicit ranking") == "false":
        votes.facts["unranked"] = "ignore"


def _suffix(vote: str, sign: str) -> tuple[str, int]:
    """A vote without the number that this sign puts at its end, and that number or 1."""
    order, found, number = vote.rpartition(sign)
    if found and number.strip().isdecimal() and len(number) < 30:
        return order.strip(), int(number)
    return vote.strip(), 1


def _parameters(text: Text) -> tuple[dict[str, str], int]:
    """The parameters, and how many lines stand above the first vote."""
    given: dict[str, str] = {}
    for number, line in enumerate(text.lines(), 1):
        if not is_blank(line) and not line.lstrip().startswith("#"):
            return given, number - 1
        if not (found := _parameter(line)):
            continue
        key, value = found[0], found[1].lower() if found[0] in _SWITCHES else found[1]
        with at(number):
            if key not in _KNOWN:
                raise InputError(
                    f"the parameter {quoted(line)} is not known; correct it, or start it with '# '"
                )
            if key == "candidates":
                _check_comment(line)
            if key in _SWITCHES and value not in ("true", "false"):
                raise InputError(f"{quoted(line)} is not valid; end it with true or false")
            if given.setdefault(key, value) != value and key in ("candidates", *_SWITCHES):
                raise InputError(f"{quoted(line)} contradicts an earlier line; keep one of them")
    raise InputError("there are no votes below the parameters; check that the file was saved in full")
