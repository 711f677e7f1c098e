"""What a user can say about a file, checked once."""

import io
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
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
    lower_is_better: bool = False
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

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                raise InputError(f"{_flag(name)} cannot be {getattr(self, name)!r}; use {', '.join(choices)}")
        for name in ("columns", "ignore_column", "blank", "exclude"):
            value = getattr(self, name)
            setattr(self, name, [str(one) for one in ([value] if isinstance(value, str | int) else value)])
        for name in ("skip_rows", "header_rows"):
            if not 0 <= (getattr(self, name) or 0) <= 1000:
                raise InputError(f"{_flag(name)} is out of range; give a number from 0 to 1000")
        if self.lower_is_better and self.layout != "scores":
            raise InputError("--lower-is-better describes scores; add --layout scores")
        if self.separator is not None:
            self.separator = _SEPARATORS.get(self.separator, self.separator)
            if len(self.separator) != 1 or self.separator in '"\r\n':
                raise InputError(f"--separator cannot be {self.separator!r}; give one character, or tab")
        if self.encoding is not None:
            try:
                io.TextIOWrapper(io.BytesIO(), self.encoding)
            except (LookupError, ValueError):
                raise InputError(f"there is no encoding {self.encoding!r}; try utf-8 or cp1252") from None


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
