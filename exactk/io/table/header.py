"""Where a table's titles end, and where its header does."""

from collections import Counter
from collections.abc import Sequence

from exactk.core.profile import name_key
from exactk.io.faults import Fault, quoted
from exactk.io.table import one_cell, words
from exactk.io.table import rows as chosen_rows
from exactk.io.table.column import Column, sharing
from exactk.io.table.sheet import Sheet, first_text, is_rule
from exactk.runtime.errors import InputError

_REACH = 30  # rows in which a header is looked for
_ROWS = 200  # rows that it is compared with


def split_off(sheet: Sheet) -> None:
    titles, count = _extent(sheet)
    sheet.skip(titles)
    if count == 1 and _lacks_corner(sheet):
        first = sheet.sample.cut(0)
        first.rows[0] = ["row", *first.rows[0]]
        sheet.sample = first
    sheet.take_header(count)
    chosen_rows.select(sheet)
    numeric = [column for column in sheet.columns if column.is_numeric]
    # The lowest row names the columns, unless it repeats itself, as a row of units does.
    for _ in range(count - 1):
        lowest = [column.headings[-1] for column in numeric if len(column.headings) > 1]
        if len(lowest) < 2 or len(set(filter(None, lowest))) > 1:
            break
        for column in sheet.every_column:
            column.headings.pop()


def _lacks_corner(sheet: Sheet) -> bool:
    """R writes no heading over its row names, so that the header is one cell short."""
    header, *rows = sheet.sample.rows[:_ROWS]
    if len(rows) < 2 or {len(row) for row in rows} != {len(header) + 1} or len(header) < 2:
        return False
    first, *columns = sheet.columns_under([], rows)
    if not first.is_unique or not header[0].strip() or not any(row[-1].strip() for row in rows):
        return False
    if first.is_text and (first in sharing([first, *columns]) or words.is_aside(header[0])):
        return False
    # The last column may instead be one that lacks its heading; it is then unlike its neighbour.
    if first.is_text and columns[-1].is_text:
        return columns[-1] in sharing(columns)
    return first.is_text or (first.counts_up and first.numbers[0] == 1) or max(first.numbers) > len(header)


def is_numeric(columns: Sequence[Column]) -> bool:
    """Whether the table is mainly one of numbers."""
    numeric = [column for column in columns if column.is_numeric]
    plain = [column for column in numeric if not words.is_aside(column.heading)]
    names = [column for column in sharing(columns) if not words.is_aside(column.heading)]
    ranked = set().union(*(column.keys for column in names))
    apart = sum(not column.keys & ranked for column in plain)
    return apart > 2 or len(plain) > max(len(names), 1) or (len(numeric) > 1 and not names and bool(plain))


def _extent(sheet: Sheet) -> tuple[int, int]:
    """How many rows are titles, and how many after them are the header."""
    rows, options = sheet.sample.rows[:_ROWS], sheet.options
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    top = 0
    if any(row[0].strip() for row in rows):  # A header's corner is often empty.
        filled = [n + (not row[0].strip()) for n, row in zip(filled, rows, strict=True)]
    if options.skip_rows is None:
        notes = [
            first_text(row).startswith("# ") and not words.says(words.COUNT, first_text(row)) for row in rows
        ]
        widest = max((n for n, note in zip(filled, notes, strict=True) if not note), default=0)
        top = next((i for i, n in enumerate(filled[:_REACH]) if 2 * n > widest and not notes[i]), 0)
    count = options.header_rows
    if count is None:
        if ranks := _rank_header(rows):
            return ranks
        count = _header_rows(sheet, rows[top:])
        while count and top + count < len(rows) and _is_annotation(rows, top + count):
            count += 1
    if count:
        return top, count
    # Without a header, a short first row may as well be a short vote.
    titles, locate = 0, sheet.sample.locate
    while titles < top and first_text(rows[titles]).startswith("#"):
        titles += 1
    below = options.names.union(map(name_key, {cell for row in rows[top:] for cell in row})) - {""}
    for i in range(titles, top if options.header_rows is None else 0):
        if not any(name_key(cell) in below or words.rough_value(cell) is not None for cell in rows[i]):
            if i == titles and any(locate(j + 1) > locate(j) + 1 for j in range(i, top)):
                titles += 1  # An empty row sets it apart from the votes.
                continue
            raise Fault(
                f"{quoted(first_text(rows[i]))} could be a title or a vote; give --skip-rows "
                f"{locate(i)} for a title, or --skip-rows 0",
                locate(i),
            )
    return titles, 0


def _is_annotation(rows: Sequence[list[str]], i: int) -> bool:
    """Whether a row belongs to the header above it. Names in brackets would recur below."""
    texts = {cell for cell in rows[i] if any(map(str.isalnum, cell))}
    return is_rule(rows[i]) and not any(texts.intersection(row) for row in rows[i + 1 :])


def _rank_header(rows: Sequence[list[str]]) -> tuple[int, int] | None:
    """The place of a header such as "Rank 1, Rank 2". A grid's cells can read the same, row after row."""

    def ranks(row: list[str]) -> set[int | None]:
        return set(map(words.rank_heading, row[:500])) - {None}

    top = next((i for i, row in enumerate(rows[:_REACH]) if len(ranks(row)) > 1), None)
    if top is None:
        return None
    below = rows[top + 1 : top + 20]
    if 2 * sum(bool(ranks(row)) for row in below) > len(below) or (top and not below):
        return None
    under = [i for i, cell in enumerate(rows[top]) if words.rank_heading(cell) is not None]

    def cells(some: Sequence[list[str]]) -> list[str]:
        return [row[i] for row in some for i in under if i < len(row) and row[i].strip()]

    # Between a full row and numbers, these are the worded ranks of one vote in a grid.
    numbers = [words.rough_value(cell) is not None for cell in cells(below)]
    if any(len(cells([row])) == len(under) for row in rows[:top]) and 2 * sum(numbers) > len(numbers):
        return None
    end = top + 1
    while end < len(rows) and (_is_annotation(rows, end) or len(ranks(rows[end])) > 1):
        end += 1
    return top, end - top


def _header_rows(sheet: Sheet, rows: Sequence[list[str]]) -> int:
    for i, row in enumerate(rows[1:4], 1):
        # A row of dashes may also be a blank vote, so only import ids mark the header's end by themselves.
        if is_rule(row) and first_text(row).startswith(("{", "---", ":--")):
            return i + 1
    if len(rows) == 1:
        if sheet.options.layout is None:
            raise InputError(
                "there are no votes, only one row; if that row is a vote, give --layout and --header-rows 0"
            )
        return int(
            any(map(words.is_aside, rows[0])) or (sheet.options.layout != "ballots" and _is_text(rows[0]))
        )
    columns = sheet.columns_under([], rows[len(rows) // 2 :])
    numeric = [c.index for c in columns if c.numbers and 2 * len(c.numbers) >= len(c.filled)]
    count = 0
    # Among ballots, a word that stands in several columns is a name, even above names that are numbers.
    moves = not is_numeric(sheet.columns_under([], rows[1:]))
    across = Counter(cell for cell, _ in {(cell, j) for row in rows for j, cell in enumerate(row)})
    for i, row in enumerate(rows[:10]):
        cells = [row[j] for j in numeric if j < len(row) and sheet.tidy(row[j])]
        texts = sum(words.rough_value(cell) is None and not (moves and across[cell] > 1) for cell in cells)
        # Below a header, a vote with one bad number is told by its other cells, which recur.
        recurs = (c.key(cell) in c.keys for c, cell in zip(columns, row, strict=False) if c.is_text)
        if count and texts == 1 and any(recurs):
            break
        if texts and 2 * texts >= len(cells):
            count = i + 1
        elif len(cells) >= min(2, len(numeric)):
            break
    if count:
        return count
    corner = rows[0][0]
    labelled = (
        words.is_aside(corner) or words.says(words.ALTERNATIVE, corner) or words.says(words.RANK, corner)
    )
    if not corner.strip() and all(words.rank_heading(row[0]) for row in rows[1:]):
        return 1
    if is_numeric(columns):
        return int(labelled or (not corner.strip() and columns[0].is_text))
    if sheet.options.layout in ("grid", "scores"):  # The numbers are times, or wrapped in words.
        marked = [column.index for column in columns if all(map(_has_digit, column.filled))]
        if any(not _has_digit(rows[0][j]) for j in marked if j < len(rows[0])):
            return 1
    return _text_header_rows(sheet, rows)


def _has_digit(cell: str) -> bool:
    return any(map(str.isdigit, cell))


def _is_text(row: list[str]) -> bool:
    return all(words.rough_value(cell) is None for cell in row)


def _text_header_rows(sheet: Sheet, rows: Sequence[list[str]]) -> int:
    """Above ballots, a header is a row whose cells are never ranked."""
    keys = [{name_key(cell) for cell in row if sheet.tidy(cell)} for row in rows]
    homes = Counter(key for row in keys for key in row)
    homes.update(sheet.options.names)
    lonely = [all(homes[key] == 1 for key in row) and bool(row) for row in keys]
    first = [cell for cell in rows[0] if cell.strip()]
    telling = any(words.is_aside(cell) or words.rank_heading(cell) for cell in first)
    if not lonely[0]:
        # Where voters rank each other, the header's names recur below. Its corner still tells.
        corner = rows[0][0]
        own = (row[j] == cell for j, cell in enumerate(rows[0]) for row in rows[1:] if j < len(row))
        if len(rows) > 2 * len(homes) and any(homes[key] == 1 for key in keys[0]) and not any(own):
            return 1  # A column may hold other columns' headings, as one of winners does.
        return int(
            homes[name_key(corner)] == 1 and (words.is_aside(corner) or words.says(words.RANK, corner))
        )
    body = [cell for cell in rows[1] if cell.strip()]
    if telling or (words.is_series(first[-2:]) and not words.is_series([*first[-2:], *body[-1:]])):
        return 1
    stems = Counter(words.stem(cell) for cell in first if _has_digit(cell))
    if any(times > 1 and stem not in map(words.stem, body) for stem, times in stems.items()):
        return 1
    below = zip(rows[0], sheet.columns_under([], rows[1:]), strict=False)
    if any((sign := one_cell.sign_of(column)) and sign not in cell for cell, column in below):
        return 1
    if not any(lonely[1:]) and 2 * sum(homes[key] == 1 for key in keys[-1]) <= len(keys[-1]):
        names = {key for row in keys[1:] for key in row if homes[key] > 1}
        if len(names) <= 2 * max(map(len, keys)) or len(rows) > 5 * len(names):
            return 1
    if len(first) == 1 and any(">" in cell for cell in body):
        return 1
    raise Fault(
        "this row could be a header or a vote; give --header-rows 1 or 0, with --layout if it is not ballots"
        + (", or --separator if its cells run together" if len(first) == 1 else ""),
        sheet.sample.locate(sheet.sample.rows.index(rows[0])),
    )
