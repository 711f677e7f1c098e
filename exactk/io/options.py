"""What a user can say about a file, checked once."""

import io
import os
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import cached_property
from typing import Any

from exactk.core.profile import name_key
from exactk.io.catalogue import FORMATS
from exactk.runtime.errors import InputError

CHOICES = {
    "input_format": tuple(FORMATS),
    "layout": ("ballots", "grid", "long", "scores"),
    "votes_in": ("rows", "columns"),
    "overvote": ("skip", "stop"),
    "decimal": ("point", "comma"),
}
_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


@dataclass
class ReadOptions:
    """The keyword options of ``read``, which docs/input.md describes. ``None`` asks for a guess."""

    input_format: str | None = None
    layout: str | None = None
    votes_in: str | None = None
    lower_is_better: bool | Sequence[str] = False  # names move to ``cost``
    cost: Sequence[str] = ()
    weight: Mapping[str, Any] = field(default_factory=dict)
    where: Mapping[str, Any] = field(default_factory=dict)
    keep_case: bool = False
    sheet: str | int | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    skip_rows: int | None = None
    header_rows: int | None = None
    columns: Sequence[str] = ()
    ignore_column: Sequence[str] = ()
    count_column: str | None = None
    blank: Sequence[str] = ()
    overvote: str = "skip"
    alias: Mapping[str, str] = field(default_factory=dict)
    candidates: Sequence[str] | str | os.PathLike[str] | None = None
    exclude: Sequence[str] = ()

    @classmethod
    def given(cls, options: Mapping[str, Any]) -> "ReadOptions":
        known = [option.name for option in fields(cls)]
        for name in options.keys() - set(known):
            raise TypeError(f"there is no reading option {name!r}; the options are {', '.join(known)}")
        return cls(**{name: value for name, value in options.items() if value is not None})

    @property
    def listed(self) -> list[str] | None:
        """The candidates, once ``read`` has loaded them."""
        return self.candidates if isinstance(self.candidates, list) else None

    @cached_property
    def names(self) -> set[str]:
        """The keys of the names that the user has vouched for."""
        return set(map(name_key, [*(self.listed or ()), *self.exclude, *self.alias, *self.alias.values()]))

    @property
    def key(self) -> Callable[[str], str]:
        """Gives what two spellings of one alternative share."""
        return cased_key if self.keep_case else name_key

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                raise InputError(f"{flag(name)} cannot be {getattr(self, name)!r}; use {', '.join(choices)}")
        for name in ("columns", "ignore_column", "blank", "exclude", "cost"):
            setattr(self, name, _texts(getattr(self, name)))
        if isinstance(self.lower_is_better, Mapping):
            self.lower_is_better = [name for name, lower in self.lower_is_better.items() if lower]
        if isinstance(self.lower_is_better, Iterable):
            self.cost, self.lower_is_better = [*self.cost, *_texts(self.lower_is_better)], False
        for name in ("weight", "where"):
            if not hasattr(getattr(self, name), "items"):
                raise InputError(f"{name} must be a dict, such as {{'name': 2}}")
        self.where = {str(column): _texts(values) for column, values in self.where.items()}
        self.weight = {str(name): value for name, value in self.weight.items()}
        self.weights = {name: _weight(name, str(value)) for name, value in self.weight.items()}
        for name in ("skip_rows", "header_rows"):
            if not 0 <= (getattr(self, name) or 0) <= 1000:
                raise InputError(f"{flag(name)} is out of range; give a number from 0 to 1000")
        for name in ("lower_is_better", "cost"):
            if getattr(self, name) and self.layout != "scores":
                raise InputError(f"{flag(name)} describes scores; add --layout scores")
        if self.separator is not None:
            self.separator = _SEPARATORS.get(self.separator, self.separator)
            if len(self.separator) != 1 or self.separator in '"\r\n':
                raise InputError(f"--separator cannot be {self.separator!r}; give one character, or tab")
        if self.encoding is not None:
            try:
                io.TextIOWrapper(io.BytesIO(), self.encoding)
            except (LookupError, ValueError):
                raise InputError(f"there is no encoding {self.encoding!r}; try utf-8 or cp1252") from None


@dataclass
class PartOptions(ReadOptions):
    """The options for one of several files. Its names are settled once they are all read."""

    file_labels: Sequence[str] = ()


def cased_key(name: str) -> str:
    return " ".join(
        unicodedata.normalize("NFKC", re.sub("[\xad\u200b\u200e\u200f\u2060\ufeff]", "", name)).split()
    )


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _texts(value: Any) -> list[str]:
    one = isinstance(value, str) or not isinstance(value, Iterable)
    return [str(value)] if one else list(map(str, value))


def _weight(name: str, text: str) -> Fraction:
    if not re.fullmatch(r"(\d{1,20}(\.\d{0,20})?|\.\d{1,20})([eE][-+]?\d\d?)?|\d{1,9}/[1-9]\d{0,8}", text):
        raise InputError(f"--weight gives {name!r} the weight {text!r}; write a number such as 2, 0.5 or 1/3")
    return Fraction(text)
