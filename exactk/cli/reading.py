"""The flags of every command that reads votes."""

import functools
import os
from collections.abc import Callable
from typing import Any

import click

from exactk.cli.files import note_inputs
from exactk.io import candidate_list
from exactk.io.options import ASK, CHOICES, flag

_LINES = click.IntRange(0, 1000)
_FLAGS: dict[str, dict[str, Any]] = {
    "layout": {"help": "A table's cells hold names, ranks, one ranked item a row, scores, or duels."},
    "votes_in": {"help": "Whether each row or each column of a table is one vote."},
    "lower_is_better": {"is_flag": True, "help": "Scores are costs: the lowest wins."},
    "cost": {"metavar": "NAME", "multiple": True, "help": "A vote whose lowest score wins. Repeatable."},
    "weight": {"metavar": "NAME=W", "multiple": True, "help": "Count a vote W times. Repeatable."},
    "where": {"metavar": "COLUMN=VALUE", "multiple": True, "help": "Keep only such rows. Repeatable."},
    "keep_case": {"is_flag": True, "help": "Names that differ in case are different alternatives."},
    "candidates": {"metavar": "FILE", "help": "The alternatives, one a line. Any other name is an error."},
    "exclude": {"metavar": "NAME", "multiple": True, "help": "Remove an alternative. Repeatable."},
    "alias": {"metavar": "OLD=NEW", "multiple": True, "help": "Merge or rename a name. Repeatable."},
    "aliases": {"metavar": "FILE", "help": "A table of names that look alike. If missing, it is written."},
    "truncate": {"metavar": "N", "type": click.IntRange(min=1), "help": "Keep the first N of each vote."},
    "as_written": {"metavar": "NAME", "multiple": True, "help": "A doubted name is meant. Repeatable."},
    "repeats": {"help": "Which votes count of a voter who appears twice."},
    "overvote": {"help": "Skip an overvote (the default), or end the ballot there."},
    "blank": {"metavar": "TEXT", "multiple": True, "help": "A cell that means 'not ranked'. Repeatable."},
    "sheet": {"metavar": "NAME", "help": "The sheet of a workbook, by name or number."},
    "columns": {
        "metavar": "LIST",
        "multiple": True,
        "help": "The columns with the votes: names, 3-7 or Q1*.",
    },
    "ignore_column": {"metavar": "LIST", "multiple": True, "help": "Columns to set aside."},
    "count_column": {"metavar": "NAME", "help": "The column that says how many cast each vote."},
    "skip_rows": {"metavar": "N", "type": _LINES, "help": "Rows of titles at the top of a table."},
    "header_rows": {"metavar": "N", "type": _LINES, "help": "Rows in a table's header; 0 for none."},
    "separator": {"metavar": "CHAR", "help": "What divides a table's cells: a character, tab or space."},
    "decimal": {"help": "The decimal mark, where 1,234 could mean two numbers."},
    "encoding": {"metavar": "NAME", "help": "The text encoding, such as cp1251."},
    "input_format": {"metavar": "FORMAT", "help": f"One of {', '.join(CHOICES['input_format'])}."},
}


def reading_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the reading flags. Those that were given arrive as ``reading``, for ``read(file, **reading)``."""

    @functools.wraps(command)
    def gathered(*arguments: Any, **options: Any) -> Any:
        values = {name: options.pop(f"reading_{name}") for name in _FLAGS}
        reading: dict[str, Any] = {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in values.items()
            if value is not None and value is not False and value != ()
        }
        for name in reading.keys() & {"alias", "weight"}:
            reading[name] = dict(_pair(name, text) for text in reading[name])
        for text in reading.pop("where", ()):
            column, value = _pair("where", text)
            reading.setdefault("where", {}).setdefault(column, []).append(value)
        if "candidates" in reading:
            # The names travel in place of the path, which a worker on another machine could not open.
            note_inputs([reading["candidates"]])
            reading["candidates"] = candidate_list(reading["candidates"], "keep_case" in reading)
        if "aliases" in reading:
            from exactk.io.names import aliases

            note_inputs([reading["aliases"]])
            if not aliases.is_unwritten(reading["aliases"]):
                reading["aliases"] = aliases.rows_of(reading["aliases"])
        if "unranked" in options:
            reading["unranked"] = options["unranked"] or ASK
        return command(*arguments, reading=reading, **options)

    for name, settings in reversed(_FLAGS.items()):
        choice: dict[str, Any] = {"type": click.Choice(CHOICES[name])} if name in CHOICES else {}
        click.option(flag(name), f"reading_{name}", **choice, **settings)(gathered)
    return gathered


def is_named_by_flag(file: str) -> bool:
    """Whether this is the file of --aliases or --candidates, which holds no votes."""
    named = filter(
        None, map(click.get_current_context().params.get, ("reading_aliases", "reading_candidates"))
    )
    return os.path.realpath(file) in map(os.path.realpath, named)


def reading_flags() -> list[str]:
    """Those that were given, as they could be typed again."""
    words = []
    for name in _FLAGS:
        given = click.get_current_context().params[f"reading_{name}"]
        for value in given if isinstance(given, tuple) else [given]:
            words += (
                []
                if value is None or value is False
                else [flag(name)]
                if value is True
                else [flag(name), str(value)]
            )
    return words


def _pair(name: str, text: str) -> tuple[str, str]:
    """A row may be kept for an empty cell, or for one that holds an equals sign."""
    left, sign, right = text.partition("=") if name == "where" else text.rpartition("=")
    if not (left.strip() and sign and (right.strip() or name == "where")):
        raise click.BadParameter(f"write {text!r} as {_FLAGS[name]['metavar']}", param_hint=flag(name))
    return left, right
