"""Between columns and the words that name them in a flag: headings, numbers, ranges and patterns."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase
from itertools import groupby

from exactk.core.profile import name_key
from exactk.io.faults import Answer, quoted
from exactk.io.options import ReadOptions, flag
from exactk.io.table.column import Column, labels_of
from exactk.io.text import words
from exactk.runtime.errors import InputError


class Index:
    def __init__(self, columns: list[Column], options: ReadOptions) -> None:
        self._columns, self._options = columns, options
        self._named: dict[str, list[Column]] = {}
        for column in columns:
            for name in {
                name for text in column.headings if text for name in (text, words.question(text)[1])
            }:
                self._named.setdefault(name_key(name), []).append(column)

    def find(self, wanted: Sequence[str], option: str) -> list[Column]:
        """The columns that the user means. A text may list several, parted by commas."""
        found: list[Column] = []
        for text in wanted:
            parts = [text] if self._matching(text) else text.split(",")
            matches = list(map(self._matching, parts))
            if all(matches):
                self._options.met.add((option, text))
            elif option != "ignore_column":  # One of several files may lack it.
                cause = f"{flag(option)} {quoted(parts[matches.index([])])} matches no column"
                raise InputError(f"{cause}; use a number, or {labels_of(self._columns, 8)}")
            found += [column for some in matches for column in some]
        return list(dict.fromkeys(found))

    def _matching(self, text: str) -> list[Column]:
        if (key := name_key(text)) in self._named:
            return list(dict.fromkeys(self._named[key]))
        if span := re.fullmatch(r"([1-9]\d{0,5})(?: ?- ?(\d{1,6}))?", key):
            return self._columns[int(span[1]) - 1 : int(span[2] or span[1])]
        pattern = key.replace("[", "[[]")
        found = {
            column for name, some in self._named.items() if fnmatchcase(name, pattern) for column in some
        }
        return sorted(found, key=lambda column: column.index)

    def name_of(self, column: Column) -> str:
        is_own = len(set(self._named.get(name_key(column.heading), ()))) == 1
        return column.heading if is_own and len(column.heading) <= 40 else self.span_of([column])

    def span_of(self, columns: Sequence[Column]) -> str:
        """These columns, in this order. A number that is also a heading is written as a range."""
        runs = groupby(enumerate(column.index + 1 for column in columns), lambda pair: pair[1] - pair[0])
        ends = [(run[0][1], run[-1][1]) for run in (list(run) for _, run in runs)]
        return ",".join(str(a) if a == b and str(a) not in self._named else f"{a}-{b}" for a, b in ends)

    def ignoring(self, columns: Sequence[Column], means: str = "") -> Answer:
        return Answer(
            {"ignore_column": list(map(self.name_of, columns))}, means or f"sets {labels_of(columns)} aside"
        )
