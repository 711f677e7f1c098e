"""Wording helpers shared by every output."""

import re
import shlex
import sys
from collections.abc import Iterable, Sequence

# Control characters, line and paragraph separators, direction overrides, and what XML cannot hold.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Spell out the characters that would move a cursor, start a line or recolour a terminal."""
    return _UNSAFE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def command_line(words: Iterable[str]) -> str:
    """As they are typed in this system's shell."""
    return " ".join(map(_for_windows, words)) if sys.platform == "win32" else shlex.join(words)


def _for_windows(word: str) -> str:
    """cmd.exe knows only double quotes. ``subprocess.list2cmdline`` would leave signs such as > bare."""
    if re.fullmatch(r"[\w+=:./\\-]+", word):
        return word
    doubled = re.sub(r'(\\+)(?="|\Z)', r"\1\1", word)
    return '"' + doubled.replace('"', '""') + '"'


def counted(number: int, noun: str, plural: str | None = None) -> str:
    """``1 vote``, ``9,078 votes``."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listing(items: Sequence[object], most: int | None = None) -> str:
    """``a, b and c``, or ``a, b and 7 more``."""
    shown = list(map(str, items[:most]))
    if len(shown) < len(items):
        shown.append(f"{len(items) - len(shown):,} more")
    return " and ".join((", ".join(shown[:-1]), shown[-1])) if len(shown) > 1 else "".join(shown)


def percent(part: float, whole: float) -> str:
    """A share that reads 100% only when it is all."""
    if part == whole:
        return "100%"
    share = 100 * part / whole
    return f"{min(99.99, share) if part < whole else max(100.01, share):.2f}%"


def duration(seconds: float) -> str:
    return (
        f"{1000 * seconds:.0f} ms"
        if 0.0095 <= seconds < 0.9995
        else f"{1000 * seconds:.1f} ms"
        if seconds < 0.0095
        else f"{seconds:.2f} s"
    )
