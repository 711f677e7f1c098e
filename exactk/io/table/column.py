"""What the cells of one column show."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactk.core.profile import name_key
from exactk.io.faults import ADDRESS, listed
from exactk.io.options import ReadOptions
from exactk.io.table import values
from exactk.io.table.values import Value
from exactk.io.text import words
from exactk.io.votes import shown
from exactk.io.votes.places import is_blank_cell, is_overvote, unguarded

_TOKEN = re.compile(r"(?=.*\d)[\da-f-]{8,}|(?=.*\d[a-z])[\w-]{12,}")


class Cell(NamedTuple):
    key: str  # empty if it is blank
    value: Value | None

    @property
    def is_number(self) -> bool:
        return self.value is not None and not self.value.is_label


def cell_reader(options: ReadOptions) -> Callable[[str], Cell]:
    """Understands each distinct cell once, as well as can be before the decimal mark is known."""
    known: dict[str, Cell] = {}

    def read(cell: str) -> Cell:
        if cell not in known:
            is_empty = is_blank_cell(cell, options) or is_overvote(cell)
            mark = "comma" if cell.endswith((",500", ",000")) and len(cell) < 7 else "point"
            known[cell] = (
                Cell("", None) if is_empty else Cell(name_key(cell), values.value(options.graded(cell), mark))
            )
        return known[cell]

    return read


def mostly(truths: Iterable[object], share: float = 0.75) -> bool:
    found = list(map(bool, truths))
    return bool(found) and sum(found) >= share * len(found)


def numbered(keys: Sequence[Hashable]) -> NDArray[np.int64]:
    """A number for each key, by first mention."""
    code = {key: i for i, key in enumerate(dict.fromkeys(keys))}
    return np.fromiter(map(code.__getitem__, keys), np.int64, len(keys))


class Column:
    def __init__(
        self, index: int, headings: Sequence[str], cells: list[str], read: Callable[[str], Cell]
    ) -> None:
        self.index, self.headings, self.cells = index, [shown(unguarded(text)) for text in headings], cells
        self.heading = next(filter(None, reversed(self.headings)), "")
        self.label = self.heading or f"column {index + 1}"
        self._read = read

    def says(self, *patterns: str) -> bool:
        return any(words.says(heading, *patterns) for heading in self.headings)

    @cached_property
    def is_known(self) -> bool:
        """Whether its heading usually stands over something other than votes."""
        return self.says(*words.NO_VOTES)

    @cached_property
    def place(self) -> int:
        """The rank that its heading names, or 0."""
        return next(filter(None, map(words.place, reversed(self.headings))), 0)

    @cached_property
    def is_question(self) -> bool:
        """Whether its heading is a sentence, as in a form."""
        return any(len(heading.split()) > (1 if heading.endswith("?") else 2) for heading in self.headings)

    @cached_property
    def asked(self) -> str:
        """What stands above its heading, or before the item in it, as in "Rank these [Oslo]"."""
        return " ".join([*self.headings[:-1], words.question(self.heading)[0]]).strip()

    @cached_property
    def _kinds(self) -> dict[str, Cell]:
        return {cell: self._read(cell) for cell in dict.fromkeys(self.cells)}

    @cached_property
    def keys(self) -> list[str]:
        return list(map({cell: kind.key for cell, kind in self._kinds.items()}.__getitem__, self.cells))

    @cached_property
    def tally(self) -> Counter[str]:
        """How often each value stands there, blanks apart."""
        return Counter(filter(None, self.keys))

    @cached_property
    def codes(self) -> NDArray[np.int64]:
        return numbered(self.keys)

    @cached_property
    def numbers(self) -> NDArray[np.float64]:
        """To plan by, so they are finite."""
        number = {cell: kind.value.number if kind.value else np.nan for cell, kind in self._kinds.items()}
        return np.fromiter(map(number.__getitem__, self.cells), float).clip(-1e100, 1e100)

    @cached_property
    def values(self) -> list[Value]:
        return [kind.value for kind in self._kinds.values() if kind.value]

    @cached_property
    def forms(self) -> set[str]:
        return {value.form for value in self.values}

    @cached_property
    def words(self) -> list[str]:
        """The distinct cells that are neither blank nor numbers."""
        return [cell for cell, kind in self._kinds.items() if kind.key and not kind.is_number]

    @cached_property
    def is_numeric(self) -> bool:
        """A few words among the numbers are an error at their line, and must not lose the column."""
        if len({value.unit for value in self.values if not value.is_label} - {""}) > 1:
            return False
        worded = sum(self.tally[key] for key in {self._read(cell).key for cell in self.words})
        numbers = self.tally.total() - worded
        is_one_mark = len(self.words) == 1 and (numbers > 1 or not any(map(str.isalpha, self.words[0])))
        return numbers > 0 and (numbers >= worded or is_one_mark)

    @property
    def could_be_ranks(self) -> bool:
        return self.is_numeric and all(value.is_rank or value.is_label for value in self.values)

    @property
    def is_empty(self) -> bool:
        return not self.heading and not any(map(str.strip, self.cells))

    @property
    def is_text(self) -> bool:
        return bool(self.tally) and not (self.is_numeric or self.is_stamps or self.is_addresses)

    @cached_property
    def is_whole(self) -> bool:
        return (
            self.is_numeric and self.forms == {values.PLAIN} and all(v.number % 1 == 0 for v in self.values)
        )

    @cached_property
    def is_stamps(self) -> bool:
        return not self.is_numeric and mostly(map(values.is_stamp, self.words[:50]))

    @cached_property
    def is_addresses(self) -> bool:
        return mostly((ADDRESS.fullmatch(cell.strip()) for cell in self.words[:50]), 0.5)

    @cached_property
    def is_tokens(self) -> bool:
        """Whether it holds ids that a program drew, such as 3f9a2c07."""
        keys = list(self.tally)[:50]
        return len(set(map(len, keys))) == 1 and mostly(map(_TOKEN.fullmatch, keys))

    @property
    def is_constant(self) -> bool:
        return len(self.tally) <= 1

    @property
    def is_distinct(self) -> bool:
        return len(self.tally) == self.tally.total() > 0

    @cached_property
    def counts_up(self) -> bool:
        """Whether these number the rows. In a longer table some may have been taken out."""
        steps = np.diff(self.numbers)
        is_unbroken = self.numbers[:1].sum() <= 1 and bool((steps == 1).all())
        has_few_gaps = len(steps) > 4 and steps.min() > 0 and mostly(steps == 1, 0.5)
        return self.is_whole and (is_unbroken or has_few_gaps)

    @property
    def is_mostly_distinct(self) -> bool:
        """Whether most rows have a value, and most values stand once, as the ids of voters do."""
        are_own = mostly(times == 1 for times in self.tally.values())
        return are_own and mostly(self.keys) and 3 * len(self.tally) > len(self.cells)

    @property
    def is_narrow(self) -> bool:
        """Whether its numbers are nearly equal, as ids from one series are and counts hardly ever."""
        numbers = [value.number for value in self.values]
        return max(numbers) < 1.05 * min(numbers)

    @property
    def has_form_of_ids(self) -> bool:
        """Whole numbers that all differ, and all have as many digits."""
        return self.is_whole and self.is_distinct and len(set(map(len, self.tally))) == 1

    @cached_property
    def is_serial(self) -> bool:
        """Whether these can only be row numbers or ids."""
        if not (self.is_whole and self.is_distinct) or len(self.cells) < 2:
            return False
        rises = len(self.cells) > 4 and bool((self.numbers[1:] > self.numbers[:-1]).all())
        is_long = self.has_form_of_ids and len(next(iter(self.tally))) > (5 if rises else 8)
        is_series = self.is_narrow and (rises or len(self.cells) > 7)
        is_index = rises and self.headings == [""]
        return self.counts_up or is_long or is_series or is_index

    @cached_property
    def is_free_text(self) -> bool:
        """Remarks are left out by many, or are long. Unlike marks and names, they seldom come again."""
        once = [key for key, times in self.tally.items() if times == 1]
        phrases = [key for key in once if key.count(" ") > 2 or key.endswith((".", "!", "。", "！"))]
        if mostly(self.keys):
            return 2 * len(phrases) > len(self.tally)
        return bool(phrases) or len(once) > 2

    @cached_property
    def stands_in_blocks(self) -> bool:
        return sum(1 for _ in groupby(self.keys)) == len(set(self.keys)) < len(self.keys)


def distinct(columns: Sequence[Column]) -> int:
    """How many different rows these columns make."""
    return len(set(zip(*(column.keys for column in columns), strict=True)))


def labels_of(columns: Sequence[Column], most: int = 3) -> str:
    return listed([column.label for column in columns], most)


def matrix(columns: Sequence[Column]) -> NDArray[np.float64]:
    """The numbers, as they stand in the table."""
    return np.array([column.numbers for column in columns]).T


def numbers_over(columns: Sequence[Column]) -> list[int] | None:
    """The numbers in headings that differ by nothing else, as "Miejsce 1" and "Miejsce 2" do."""
    parts = [found for column in columns if (found := re.fullmatch(r"(.*?)(\d{1,5})(\D*)", column.heading))]
    is_series = len(parts) == len(columns) and len({name_key(part[1] + part[3]) for part in parts}) == 1
    return [int(part[2]) for part in parts] if is_series else None


def questions_over(columns: Sequence[Column]) -> list[str]:
    """What stands above each heading. A merged cell fills only the first of its columns."""
    found, above = [], ""
    for column in columns:
        above = column.asked or (above if len(column.headings) > 1 else "")
        found.append(above)
    return found


def shared_words(columns: Sequence[Column]) -> str:
    """What all these headings say besides a name. In "Film A" and "Film 2" the word belongs to the name."""
    if asked := columns[0].asked:
        return asked
    parts = [re.findall(r"[^\W_]+", column.heading) for column in columns]
    shared = [word for word in parts[0] if all(word in own for own in parts)]
    rests = ["".join(word for word in own if word not in shared) for own in parts]
    are_names = all(len(rest) > 1 and not rest.isdecimal() for rest in rests)
    return " ".join(shared) if are_names else ""


def names_over(columns: Sequence[Column]) -> list[str]:
    """The lowest row of the header that tells these columns apart, less a question that all repeat."""
    rows = list(zip(*(column.headings for column in columns), strict=True))
    telling = (row for row in reversed(rows) if all(row) and len(set(row)) == len(row))
    names = list(next(telling, None) or (" / ".join(filter(None, column.headings)) for column in columns))
    while len(names) > 1 and len({name_key(words.question(name)[0]) for name in names}) == 1:
        if not words.question(names[0])[0]:
            break
        names = [words.question(name)[1] for name in names]
    return [name or str(column.index + 1) for name, column in zip(names, columns, strict=True)]
