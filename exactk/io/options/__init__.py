"""What a user can say about a file, checked once."""

import io
import os
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from fnmatch import fnmatchcase
from fractions import Fraction
from functools import cached_property
from numbers import Integral
from typing import Any

from exactk.core.profile import INVISIBLE, name_key
from exactk.io.catalogue import FORMATS
from exactk.io.faults import quoted
from exactk.io.options.merges import Merges, Row
from exactk.io.text.words import DIRECTION
from exactk.runtime.errors import InputError

CHOICES = {
    "input_format": tuple(FORMATS),
    "layout": ("ballots", "grid", "long", "scores", "duels"),
    "votes_in": ("rows", "columns"),
    "overvote": ("skip", "stop"),
    "decimal": ("point", "comma"),
    "repeats": ("first", "last", "all"),
}
ASK = "ask"  # as ``unranked``: missing scores are a question now, and not only once a solve starts
TABLE_FLAGS = ("columns", "ignore_column", "count_column", "where", "by", "skip_rows", "header_rows")
# What each flag must match.
_MATCHES = {
    "alias": "alternative",
    "exclude": "alternative",
    "blank": "cell",
    "cost": "vote; give the label of its row or column, or the name of its file, and check --votes-in",
    "weight": "vote; give the label of its row or column, or the name of its file, and check --votes-in",
    "ignore_column": "column",
}
# A quotation, or else a flag with the word after it.
_FLAG = re.compile(
    r"""(?<!\w)(['"])(?:\\.|[^\\])*?\1|--(?P<flag>[a-z-]+)(?P<value> "\*"| [a-z]+\b| (?=['"]))?"""
)
_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


@dataclass
class ReadOptions:
    """The keyword options of ``read``, which docs/input.md describes. ``None`` leaves it to the file."""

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
    aliases: Sequence[Row] | str | os.PathLike[str] | None = None
    truncate: int | None = None
    candidates: Sequence[str] | str | os.PathLike[str] | None = None
    exclude: Sequence[str] = ()
    as_written: Sequence[str] = ()
    repeats: str | None = None
    unranked: str | None = None
    by: str | None = None

    @classmethod
    def given(cls, options: Mapping[str, Any]) -> "ReadOptions":
        known = [option.name for option in fields(cls)]
        if unknown := options.keys() - set(known):
            raise TypeError(
                f"there is no reading option {min(unknown)!r}; the options are {', '.join(known)}"
            )
        return cls(**{name: value for name, value in options.items() if value is not None})

    @property
    def listed(self) -> list[str] | None:
        """The candidates, once ``read`` has loaded them."""
        return self.candidates if isinstance(self.candidates, list) else None

    @cached_property
    def names(self) -> set[str]:
        """The keys of the names that the user has vouched for."""
        names = [*(self.listed or ()), *self.exclude, *self.alias, *self.alias.values(), *self.as_written]
        return set(map(name_key, names))

    @cached_property
    def merges(self) -> Merges:
        """What the file of --aliases says, once ``read`` has loaded it."""
        return Merges(self.aliases if isinstance(self.aliases, list) else [], self.key)

    def vouches(self, name: str) -> bool:
        return name_key(name) in self.names or bool(self.naming("as_written", name))

    def naming(self, option: str, label: str) -> list[str]:
        """The names and patterns of this option that mean this label."""
        found = [name for name in getattr(self, option) if means(name, label)]
        self.met.update((option, name) for name in found)
        return found

    @cached_property
    def _blanks(self) -> dict[str, list[str]]:
        return {name_key(one): [b for b in self.blank if name_key(b) == name_key(one)] for one in self.blank}

    def blanks(self, cell: str) -> bool:
        """Whether --blank names this cell."""
        found = self._blanks.get(name_key(cell), ()) if self.blank else ()
        self.met.update(("blank", name) for name in found)
        return bool(found)

    def graded(self, cell: str) -> str:
        """Among ranks or scores, --alias turns a word into a number."""
        if self.layout not in ("grid", "scores"):
            return cell
        for old, new in self.alias.items():
            if name_key(old) == name_key(cell) and new.replace(".", "", 1).isdecimal():
                self.met.add(("alias", old))
                return new
        return cell

    def check_met(self) -> None:
        """A flag that matched nothing would leave the election other than the user thinks."""
        if ("table", "") not in self.met:
            given = [name for name in TABLE_FLAGS if getattr(self, name) and (name, "") not in self.met]
            if self.layout in ("long", "scores") and ("layout", "") not in self.met:
                given.append("layout")
            if self.votes_in == "columns" and ("votes_in", "") not in self.met:
                given.append("votes_in")
            if given:
                raise InputError(f"{flag(given[0])} describes a table, and this is none; leave it out")
        for name, what in _MATCHES.items():
            for value in getattr(self, name):
                if not {(name, value), (name, "")} & self.met:
                    remedy = "" if ";" in what else "; correct it, or leave it out"
                    raise InputError(f"{flag(name)} {quoted(value)} matches no {what}{remedy}")
        if self.sheet is not None and ("sheet", "") not in self.met:
            raise InputError("--sheet describes a workbook, and this is none; leave it out")
        if self.repeats in ("first", "last") and ("repeats", "") not in self.met:
            raise InputError("--repeats finds no ids of voters; head their column Voter, or leave it out")

    @property
    def key(self) -> Callable[[str], str]:
        """Gives what two spellings of one alternative share."""
        return cased_key if self.keep_case else name_key

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                raise InputError(f"{flag(name)} cannot be {getattr(self, name)!r}; use {', '.join(choices)}")
        if self.unranked not in (None, "last", "ignore", ASK):
            raise InputError(f"--unranked cannot be {self.unranked!r}; use last or ignore")
        self.met: set[tuple[str, str]] = set()  # the options and their values that matched something
        for name in ("columns", "ignore_column", "blank", "exclude", "cost", "as_written"):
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
        if self.truncate is not None:
            is_whole = isinstance(self.truncate, Integral) and not isinstance(self.truncate, bool)
            if not is_whole or self.truncate < 1:
                raise InputError(f"--truncate cannot be {self.truncate!r}; give a whole number, 1 or more")
            self.truncate = int(self.truncate)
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


def means(name: str, label: str) -> bool:
    """Whether a user's name or pattern is this label, with or without its arrow."""
    key = name_key(name)
    forms = name_key(label), name_key(DIRECTION.sub("", label[:300]))
    return key in forms or any(fnmatchcase(form, key.replace("[", "[[]")) for form in forms)


def with_more(options: Mapping[str, Any], more: Mapping[str, Any]) -> dict[str, Any]:
    """As on a command line, an option that can be repeated gains the new values."""
    both = dict(options)
    for name, value in more.items():
        old = both.get(name)
        if isinstance(value, list) and old:
            value = list(dict.fromkeys([*_texts(old), *value]))
        both[name] = {**old, **value} if isinstance(value, dict) and old else value
    return both


def as_flags(options: Mapping[str, Any]) -> list[str]:
    """The words of a command line that give these keywords."""
    words = []
    for name, value in options.items():
        if value is True:
            words.append(flag(name))
            continue
        if isinstance(value, Mapping):
            value = [f"{key}={one}" for key in value for one in _texts(value[key])]
        for text in _texts(value):
            words += [flag(name), text]
    return words


def in_keywords(message: str) -> str:
    """A message with Python's keywords in place of the flags that it names. Its quotations stay."""

    def keyword(found: re.Match[str]) -> str:
        name, value = (found["flag"] or "").replace("-", "_"), found["value"] or ""
        if name not in ReadOptions.__dataclass_fields__:
            return found[0]
        if value.strip() in ('"*"', "ignore", "last", *CHOICES.get(name, ())):
            return name + "=" + repr(value.strip(' "'))
        return f"{name}={value.rstrip()}"

    return _FLAG.sub(keyword, message)


def cased_key(name: str) -> str:
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name.translate(INVISIBLE))
    return " ".join(name.split())


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _texts(value: Any) -> list[str]:
    one = isinstance(value, str) or not isinstance(value, Iterable)
    return [str(value)] if one else list(map(str, value))


def _weight(name: str, text: str) -> Fraction:
    if not re.fullmatch(r"(\d{1,20}(\.\d{0,20})?|\.\d{1,20})([eE][-+]?\d\d?)?|\d{1,9}/[1-9]\d{0,8}", text):
        raise InputError(f"--weight gives {name!r} the weight {text!r}; write a number such as 2, 0.5 or 1/3")
    return Fraction(text)
