"""BLT, the ballot files of STV counts: a size, weighted ballots that end in 0, then the names."""

import re
from collections.abc import Iterator, Sequence

from exactk.core.profile import check_size
from exactk.io import numbers
from exactk.io.ballots import Ballots, Line, Place
from exactk.io.faults import at, quoted
from exactk.io.source import Text, is_blank
from exactk.io.votes import Votes
from exactk.runtime.errors import InputError

_END = re.compile(r"\s*0\s*(#.*)?$")
_WITHDRAWN = re.compile(r"(-\d+\s*)+")
_QUOTED = re.compile(r'["“]((?:[^"”]|"")*)["”]')


def _bare(line: str) -> str:
    return line.partition("#")[0].strip()


def recognises(head: Sequence[str]) -> bool:
    lines = list(filter(None, map(_bare, head)))
    if not lines or not re.fullmatch(r"\d+\s+\d+", lines[0]):
        return False
    return len(lines) == 1 or bool(re.fullmatch(r"(-\d+\s*)+|(.*\s)?0|\[.*", lines[1]))


def read(text: Text, votes: Votes) -> None:
    n, after = 0, 0
    for number, line in enumerate(map(_bare, text.lines()), 1):
        with at(number):
            if line and not n:
                n = numbers.whole(line.split()[0], "number of candidates")
                check_size(n)
            elif _WITHDRAWN.fullmatch(line):
                votes.withdrawn.update(_candidate(one, n) for one in re.findall(r"\d+", line))
            elif line:
                break
        after = number
    if not n:
        raise InputError("there are no candidates; the first line gives their number and the seats")
    votes.number(dict.fromkeys(range(1, n + 1), ""))
    lines = text.lines()
    for _ in range(after):
        next(lines)

    def place(cell: str) -> Place:
        return [] if cell == "-" else [_candidate(one, n) for one in cell.split("=")]

    Ballots(votes, place).add_lines(text, _until_end(lines), after, _split)
    votes.number(dict(enumerate(_names(lines, n), 1)))


def _candidate(text: str, n: int) -> int:
    number = numbers.whole(text, "candidate")
    if not 1 <= number <= n:
        raise InputError(f"candidate {number} is not declared; the first line allows 1 to {n}")
    return number - 1


def _until_end(lines: Iterator[str]) -> Iterator[str]:
    for line in lines:
        if line[0] in "0 \t" and _END.match(line):
            return
        yield line


def _split(line: str) -> Line | None:
    line = _bare(line)
    if line.startswith("("):  # the ballot's own label
        line = line.partition(")")[2]
    cells = (re.sub(r"\s*=\s*", "=", line) if "=" in line else line).split()
    if not cells:
        return None
    if len(cells) < 2 or cells[-1] != "0":
        raise InputError(
            f"{quoted(line)} is cut off or is not a ballot; each ends in 0, and a line with 0 ends the list"
        )
    return cells[0], cells[1:-1]


def _names(lines: Iterator[str], n: int) -> list[str]:
    rest = [line.strip() for line in lines if not is_blank(line) and not line.lstrip().startswith("#")]
    by_line = list(filter(None, map(_strings, rest)))
    names = [name for line in by_line for name in line]
    if len(names) > n + 1 and len(by_line) >= n:
        names = [line[0] for line in by_line]  # What follows a name on its line is the party.
    if len(names) < n:
        raise InputError(
            f"the first line declares {n} candidates but {len(names)} names follow the ballots; "
            "the file is cut off, or its first line needs correcting"
        )
    return names[:n]


def _strings(line: str) -> list[str]:
    if not line.startswith(('"', "“")):
        return [line]
    return [name.replace('""', '"').strip() for name in _QUOTED.findall(line)]
