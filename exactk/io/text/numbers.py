"""Numbers as people write them, read exactly."""

import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from exactk.io.faults import Answer, Doubt, quoted
from exactk.runtime.errors import InputError

DIGITS = 7  # With more, a survey's weights would overflow once they are scaled to whole numbers.
_EXPONENT = r"(?:[eE][-+]?\d{1,3})?"
_GROUPED = r"(?!.*[eE])[1-9]\d{0,2}"  # Nobody groups thousands before an exponent.
_STYLES = {
    "point": re.compile(rf"[-+]?(?:(?:\d+|{_GROUPED}(?:[, ']\d{{3}})+)(?:\.\d*)?|\.\d+){_EXPONENT}"),
    "comma": re.compile(rf"[-+]?(?:(?:\d+|{_GROUPED}(?:[. ']\d{{3}})+)(?:,\d+)?|,\d+){_EXPONENT}"),
}
_PLAIN = {"point": str.maketrans("", "", ", '"), "comma": str.maketrans(",", ".", ". '")}
_FORM = str.maketrans("23456789", "11111111")
_TIDY = str.maketrans("−\xa0\u202f\u2009’．，", "-   '.,")


def readings(text: str) -> dict[str, Decimal]:
    """The value under each decimal mark with which the text is a number."""
    text = text.strip() if text.isascii() else text.strip().translate(_TIDY)
    if len(text) > 100:
        return {}
    return {
        mark: Decimal(text.translate(_PLAIN[mark]))
        for mark, style in _STYLES.items()
        if style.fullmatch(text)
    }


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that these cells show, if they agree on one."""
    # Only the form of a cell matters, and few forms occur.
    forms = {cell.translate(_FORM) for cell in cells}
    marks = {mark for found in map(readings, forms) if len(found) == 1 for mark in found}
    return marks.pop() if len(marks) == 1 else None


def number(text: str, mark: str | None) -> Decimal | None:
    """The value, if this is a number. ``mark`` decides what 1,234 and 1.234 mean."""
    found = readings(text)
    if mark in found:
        return found[mark]
    if len(set(found.values())) > 1:
        raise Doubt(
            f"{quoted(text)} could be {found['point']} or {found['comma']}; give --decimal point or comma",
            (Answer({"decimal": mark}, f"{quoted(text)} is {value}") for mark, value in found.items()),
        )
    return next(iter(found.values()), None)


def whole(text: str, what: str) -> int:
    """A whole number in a format that programs write."""
    text = text.strip()
    if not text.isdecimal() or len(text) > 30:
        raise InputError(f"{quoted(text)} is not a valid {what}; write a whole number, 0 or more")
    return int(text)


def count(text: str, mark: str | None) -> int | Fraction:
    """How many votes a line stands for."""
    if text.isdecimal() and len(text) < 30:
        return int(text)
    if re.fullmatch(r"\s*\d{1,18}/[1-9]\d{0,17}\s*", text):
        return Fraction(text)
    value = number(text, mark)
    if value is None:
        raise InputError(f"the count {quoted(text)} is not a number; write how many cast this vote")
    if value < 0:
        raise InputError(f"the count {quoted(text)} is negative; counts must be 0 or more")
    return Fraction(value)


def rounded(weight: int | Fraction) -> int | Fraction:
    """A decimal weight to ``DIGITS`` significant digits, and to two decimals at least. 1/3 stays exact."""
    if weight.denominator == 1 or 10**1000 % weight.denominator:
        return weight
    magnitude = (Decimal(weight.numerator) / weight.denominator).adjusted()
    return round(Fraction(weight), max(2, DIGITS - 1 - magnitude))
