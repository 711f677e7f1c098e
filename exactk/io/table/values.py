"""The number in a cell, and the form in which it is written."""

import re
from typing import NamedTuple

from exactk.core.profile import name_key
from exactk.io.text import numbers, words

PLAIN, TIME, MONEY, BAND, PAIR = "#", "h:mm", "$#", "#-#", "#/#"
_PLAIN = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,20})?")
_STAMP = re.compile(
    r"(?i)\d{1,4}[-/.] ?(\d{1,2}|[^\W\d]{3,9})[-/.] ?\d{1,4}([ t,].*)?|"
    r"\d\d?\.? (de )?[^\W\d]{3,10}\.?,? (de )?(19|20)\d\d|[a-z]{3,9}\.? \d\d?, (19|20)\d\d|"
    r".*\d.*\d:\d\d.*|\d{1,2}:\d\d(:\d\d)? ?[ap]m"
)
_CLOCK = re.compile(
    r"(?:(\d{1,4}) days?,? )?(?:(\d{1,4})(?::|h ?))?(\d{1,4})(?::|m(?:in)? ?|['′] ?)"
    r"([0-5]?\d(?:[.,]\d{1,9})?)(?:s|\"|″|'')?"
)
_NUMBER = r"\d(?:[\d.,]*\d)?"


class Value(NamedTuple):
    number: float
    form: str  # PLAIN, TIME, MONEY, BAND, PAIR, or the words around the number, as in "# points"

    @property
    def is_rank(self) -> bool:
        return self.form in (PLAIN, BAND) or bool(re.fullmatch(words.RANK_FORM, self.form))

    @property
    def is_label(self) -> bool:
        """As "Ward 2" and "T3" are, unless what stands around them says otherwise."""
        return self.form == "t#" or not (self.form[0] == "#" or self.form in (TIME, MONEY) or self.is_rank)

    @property
    def is_costly(self) -> bool:
        return self.form in (TIME, MONEY) or words.says(self.unit.strip("# "), words.COST, "s|h|min")

    @property
    def unit(self) -> str:
        """Numbers in different units cannot be compared. "1 point" has a singular, so it tells nothing."""
        return "" if self.is_rank or self.form in (TIME, MONEY) or self.number == 1 else self.form


def value(cell: str, mark: str | None) -> Value | None:
    """Of 1,5, 87%, $3.50, 0.8 ± 0.1, 0.8 (0.1), 0.8*, 1:02.5, 93.9/91.8, 201-250, =3, 2nd or 4 points."""
    if mark == "point" and _PLAIN.fullmatch(cell):
        return Value(float(cell), PLAIN)
    cell = cell.strip().strip("*†‡")
    if len(cell) > 100:
        return None
    bare = re.sub(r"^[$€£]\s*|\s*[%$€£]?\s*((±|\+/-).*|\([\d.,±% ]+\))?$", "", cell)
    if (number := numbers.number(bare, mark)) is not None:
        return Value(float(number), MONEY if re.search("[$€£]", cell) else PLAIN)
    if clock := _CLOCK.fullmatch(cell):
        days, hours, minutes, rest = (float(part.replace(",", ".")) for part in clock.groups("0"))
        return Value(round(((days * 24 + hours) * 60 + minutes) * 60 + rest, 9), TIME)
    key = name_key(bare).removeprefix("'")
    if re.fullmatch(r"[-+]?(inf|infinity|∞)", key):
        return Value(float(key.replace("∞", "inf")), PLAIN)
    if two := re.fullmatch(rf"(-?{_NUMBER}) ?([-–—/]) ?(-?{_NUMBER})", key):
        first, second = numbers.number(two[1], mark), numbers.number(two[3], mark)
        if first is None or second is None or (two[2] != "/" and first >= second):
            return None
        return Value(float(first), PAIR if two[2] == "/" else BAND)
    if worded := re.fullmatch(rf"(?!#[a-z])(\D*?)(-?{_NUMBER})(\D*)", key):  # #DIV/0! is none.
        number = numbers.number(worded[2], mark)
        return None if number is None else Value(float(number), f"{worded[1]}#{worded[3]}")
    is_ordinal = key.count(" ") < 2 and not any(map(str.isdigit, key)) and (place := words.place(key))
    return Value(float(place or 0), "#th") if is_ordinal else None


def is_stamp(cell: str) -> bool:
    """Whether a cell is a date or a time of day."""
    return bool(_STAMP.fullmatch(cell.strip()[:100]))
