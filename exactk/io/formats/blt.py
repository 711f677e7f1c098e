"""BLT, the ballot files of STV counts: a size, options, ballots that end in 0, then the names."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate, chain, islice, takewhile

from exactk.io.faults import Fault, quoted
from exactk.io.formats.rewritten import Rewritten
from exactk.io.text import numbers
from exactk.io.text.source import Text, is_blank
from exactk.io.votes import Votes
from exactk.io.votes.ballots import Ballots, Line, Place
from exactk.runtime.errors import InputError

_END = "0"
_STRING = r'["“]((?:[^"”]|"")*)["”]'
_PARTY = r"(?i)\b(party|independent|labou?r|conservative|liberal|democrat)\b|^(ind|lab|con|greens?|snp|ld)$"


def recognises(head: Sequence[str]) -> bool:
    first = next((line.lstrip() for line in head if not line.lstrip().startswith("#")), "")
    if not (first[:1].isdigit() or first.startswith("/*")):
        return False
    lines = list(islice(filter(None, map(_bare, _cleaned(iter(head)))), 2))
    if lines and re.fullmatch(r"\d+\s+\d+(\s+(-\d+|\[.*+))*", lines[0]):
        return len(lines) == 1 or bool(re.fullmatch(r"(-\d+\s*)+|(.*\s)?0|\[.*", lines[1]))
    return len(lines) == 1 and bool(re.match(r'\d+\s+\d+\s[^",;]*\s0 +0 +"', lines[0]))


def _bare(line: str) -> str:
    """A line without its comment, and without the commas that a spreadsheet pads it with."""
    return line.partition("#")[0].rstrip(", \t\n").strip()


def _cleaned(lines: Iterator[str]) -> Iterator[str]:
    """The lines without /* comments */, and with ``_END`` where a lone 0 or a name ends the ballots."""
    depth, ended = 0, False
    for line in lines:
        if depth or "*" in line:
            line, depth = _uncommented(line, depth)
        if (
            line[0] in '0 \t"'
            and not ended
            and (end := re.fullmatch(r'\s*(?:0[\s,]*|(?="))([#"].*)?\s*', line))
        ):
            yield _END
            line, ended = end[1] or "\n", True
        yield line


def _uncommented(line: str, depth: int) -> tuple[str, int]:
    """These comments nest and span lines, but do not start inside quotes or after a #."""
    kept = ""
    while found := re.search(r"/\*|\*/" if depth else r'"[^"]*"|#.*|/\*', line):
        if not depth:
            kept += line[: found.start()] + (" " if found[0] == "/*" else found[0])
        depth += (found[0] == "/*") - (found[0] == "*/")
        line = line[found.end() :]
    return kept + ("" if depth else line) or "\n", depth


def _statements(lines: Iterator[str]) -> Iterator[str]:
    """The cleaned lines, with the first one taken apart: Droop lets a whole file stand on it."""
    lines = _cleaned(lines)
    first = next((line for line in lines if not is_blank(_bare(line))), "")
    start, quote, names = first.partition('"')
    size = _bare(start).split(None, 2)
    more = re.findall(r"-\d+|\[[^\]]*\]?|0(?!\S)|\S.*?(?:\s0(?!\S)|$)", size[2]) if len(size) > 2 else []
    return chain([" ".join(size[:2])], more, [quote + names] if quote and "#" not in start else [], lines)


def read(text: Text, votes: Votes) -> None:
    source = Rewritten(text, _statements)
    lines = source.lines()
    line, nicks = next(lines), dict[str, int]()
    try:
        n = numbers.whole(line.partition(" ")[0], "number of candidates")
        if not n:
            raise InputError("there are no candidates; the first line gives their number and the seats")
        votes.check_size(n)
        candidate = partial(numbered, n=n, nicks=nicks)
        for line in lines:
            if re.fullmatch(r"(-\d+\s*)+", bare := _bare(line)):
                votes.withdrawn.update(map(candidate, re.findall(r"\d+", bare)))
            elif bare.startswith("["):
                while not bare.endswith("]") and (more := next(lines, None)):
                    bare = f"{bare} {_bare(more)}".rstrip()
                _options(bare, n, nicks, votes)
            elif not is_blank(bare):
                break
        else:
            line = "\n"
    except InputError as error:
        raise Fault(str(error), source.number(line)) from None
    votes.number(dict.fromkeys(range(1, n + 1), ""))
    weighted = True
    if line.lstrip().startswith("("):
        weighted, lines = _labels_have_weights(source.lines(), n), source.lines()
        next(other for other in lines if other == line)
        votes.of_voters = weighted

    def place(cell: str) -> Place:
        return [] if cell == "-" else list(map(candidate, cell.split("=")))

    ballots = takewhile(_END.__ne__, chain([line], lines))
    Ballots(votes, place).add_lines(source, ballots, 0, _split if weighted else partial(_split, weight="1 "))
    votes.number(dict(enumerate(_names(source, [line for line in lines if line != _END], n), 1)))


def numbered(text: str, n: int, nicks: dict[str, int] | None = None) -> int:
    """The candidate with this number, or with this short name."""
    if nicks and not text.isdecimal() and text in nicks:
        return nicks[text]
    number = numbers.whole(text, "candidate")
    if not 1 <= number <= n:
        raise InputError(f"candidate {number} is not declared; the first line allows 1 to {n}")
    return number - 1


def _options(line: str, n: int, nicks: dict[str, int], votes: Votes) -> None:
    """Droop's options. [tie …] and [droop …] steer its own count, and say nothing of the votes."""
    for option in re.findall(r"\[[^\]]*\]|\S+", line):
        key, *values = option[1:-1].split() or [""]
        if key == "nick":
            nicks.update({nick: a for a, nick in enumerate(values)})
            if not len(values) == len(nicks) == n:
                raise InputError(f"[nick …] must give each of the {n} candidates a short name of its own")
        elif key == "withdrawn":
            votes.withdrawn.update(numbered(value, n, nicks) for value in values)
        elif key == "undeclared":
            votes.warnings += [
                f'candidate {number} is marked as undeclared, and stays; to remove it, --exclude "#{number}"'
                for number in (numbered(value, n, nicks) + 1 for value in values)
            ]
        elif key not in ("tie", "droop"):
            raise InputError(f"{quoted(option)} is not a known option; correct it, or remove it")


def _labels_have_weights(lines: Iterator[str], n: int) -> bool:
    """After a ballot's (label), OpenSTV writes the weight 1, and Droop goes straight to the first choice."""
    ballots = ones = misfits = 0
    for line in takewhile(_END.__ne__, lines):
        label, bracket, order = _bare(line).partition(")")
        if bracket and label.startswith("("):
            first, *others = order.replace("=", " ").split() or ["0"]
            ballots, ones = ballots + 1, ones + (first == "1")
            misfits += first in others or "." in first or (first.isdecimal() and float(first) > n)
        elif ballots and label:  # Droop labels all ballots or none.
            return True
        if misfits > 100 and ones == ballots:
            break
    return ones == ballots or 10 * misfits >= ballots


def _split(line: str, weight: str = "") -> Line | None:
    order = line = _bare(line)
    if not line:
        return None
    if line.startswith("("):
        order = weight + line.partition(")")[2]
    cells = (re.sub(r"\s*=\s*", "=", order) if "=" in order else order).split()
    if len(cells) < 2 or cells[-1] != "0":
        raise InputError(
            f"{quoted(line)} is cut off or is not a ballot; each ends in 0, and a line with 0 ends the list"
        )
    return cells[0], cells[1:-1]


def _names(text: Text, lines: Sequence[str], n: int) -> list[str]:
    """From the end of the file, where programs differ: names, perhaps with parties, a title and notes."""
    filled = [line for line in lines if not is_blank(line) and not line.lstrip().startswith("#")]
    for i, line in enumerate(filled):
        if re.fullmatch(r"\s*(\(.*\)\s*)?\d[\d.]*(\s+[\d=-]+)+\s+0\s*", line):
            remedy = "keep one election in a file" if i >= n else "remove the line with 0 above it"
            raise Fault(
                f"the ballot {quoted(line)} follows the end of the ballots; {remedy}", text.number(line)
            )
    rows = list(filter(None, map(_strings, filled)))
    bare = sum(not line.lstrip().startswith(('"', "“")) for line in filled[n:])
    names = [row[0] for row in rows] if _has_parties(rows, n, bare) else [s for row in rows for s in row]
    # Files made from PrefLib's keep its header lines in place of the names.
    comments = (re.fullmatch(r"\s*#\s*ALTERNATIVE NAME (\d+)\s*:(.*)\s*", line) for line in lines)
    noted = {found[1]: found[2].strip() for found in comments if found}
    if noted and len(names) < max(n, 2):
        names = [noted[key] for key in map(str, range(1, n + 1)) if key in noted]
    if len(names) < n:
        raise InputError(
            f"the first line declares {n} candidates but {len(names)} names follow the ballots; "
            "the file is cut off, or its first line needs correcting"
        )
    return names[:n]


def _strings(line: str) -> list[str]:
    line = line.strip()
    if not line.startswith(('"', "“")):
        return [re.sub(r"\s#\s.*", "", line).rstrip(", ")]
    if re.fullmatch(r'"[^"#]*\s"\w[^"#]*"[^"#]*"', line) and not re.search(r'"\s*"', line):
        return [line[1:-1]]  # "Al "Ace" Brown"
    found = takewhile(lambda string: string[0] != "#", re.finditer(f"{_STRING}|#", line))
    return [string[1].replace('""', '"').strip() for string in found]


def _has_parties(rows: Sequence[list[str]], n: int, bare_notes: int) -> bool:
    """Whether a second string on a line is a party, as in Scotland, and not the next name, as in Droop."""
    widths, strings = list(map(len, rows[:n])), sum(map(len, rows))
    if len(rows) < n or strings <= n + 1:
        return False
    # Names that flow fill earlier lines first, and only a title, a source and a comment are quoted too.
    flows = widths == sorted(widths, reverse=True) and n in accumulate(widths)
    return (
        min(widths) > 1
        or not flows
        or strings - bare_notes > n + 3
        or any(re.search(_PARTY, second) for row in rows[:n] for second in row[1:])
    )
