"""The end of a BLT file, where programs differ: names, perhaps with parties, then a title and notes."""

import re
from collections.abc import Sequence
from itertools import accumulate, takewhile

from exactk.io.faults import Fault, quoted
from exactk.io.source import Text, is_blank
from exactk.runtime.errors import InputError

_STRING = r'["“]((?:[^"”]|"")*)["”]'
_PARTY = r"(?i)\b(party|independent|labou?r|conservative|liberal|democrat)\b|^(ind|lab|con|greens?|snp|ld)$"


def read(text: Text, lines: Sequence[str], n: int) -> list[str]:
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
