"""From the cells of a sheet to rows of text."""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime, time, timedelta
from typing import Any


def text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str):
        # Control characters are saved as _x000D_ and the like.
        if "_x00" in value:
            value = re.sub("(?i)_x(00[01][0-9a-f])_", lambda found: chr(int(found[1], 16)), value)
        return value.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "")
    if isinstance(value, float):
        return f"{value:.15g}"  # Spreadsheets compare 15 digits, so 0.1+0.2 ties with 0.3.
    if isinstance(value, time):
        return _clock(datetime.combine(datetime.min, value.replace(tzinfo=None)) - datetime.min)
    if isinstance(value, timedelta):
        return _clock(value)
    if isinstance(value, datetime) and value.year < 1905:
        from openpyxl.styles.numbers import STRIP_RE
        from openpyxl.utils.datetime import to_excel

        # A time of a day or more arrives as a date, though the sheet shows none.
        if not re.search("(?i)[dy]", STRIP_RE.sub("", cell.number_format)):
            return _clock(timedelta(days=to_excel(value, cell.parent.parent.epoch)))
    return str(value)


def _clock(length: timedelta) -> str:
    minutes, milliseconds = divmod(round(abs(length.total_seconds()) * 1000), 60_000)
    seconds = f"{milliseconds / 1000:06.3f}".rstrip("0").rstrip(".")
    return f"{'-' * (length.days < 0)}{minutes // 60:02}:{minutes % 60:02}:{seconds}"


def unmerged(rows: Iterable[list[str]], ranges: Iterable[str]) -> Iterator[list[str]]:
    """Repeat a merged cell where it stands for several. Merging that only makes room adds nothing."""
    from openpyxl.utils import range_boundaries

    starting: dict[int, list[tuple[int, int, int]]] = {}
    for left, top, right, bottom in map(range_boundaries, ranges):
        starting.setdefault(top, []).append((left - 1, right, bottom))
    in_use: set[int] = set()  # the columns with a value of their own so far
    spans: list[tuple[int, int, int, str]] = []
    for number, row in enumerate(rows, 1):
        spans = [span for span in spans if number <= span[2]]
        spans += [(*span, row[span[0]]) for span in starting.get(number, ()) if span[0] < len(row)]
        own = [column for column, cell in enumerate(row) if cell]
        for left, right, _, value in spans if own else ():
            # Text that is alone in its row is a title or a note.
            wide = own != [left] or bool(re.fullmatch(r"[\d.]+", value))
            for column in [left, *(column for column in in_use if wide and left < column < right)]:
                row += [""] * (column + 1 - len(row))
                row[column] = row[column] or value
        in_use.update(own)
        yield row
