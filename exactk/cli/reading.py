"""The flags of every command that reads votes."""

import functools
from collections.abc import Callable
from typing import Any

import click

from exactk.io import candidate_list
from exactk.io.options import CHOICES

_CANDIDATES = "exactk.candidates"
_LINES = click.IntRange(0, 1000)
_FLAGS: dict[str, dict[str, Any]] = {
    "layout": {"help": "A table's cells hold names, ranks, one ranked item a row, or scores."},
    "votes_in": {"help": "Whether each row or each column of a table is one vote."},
    "lower_is_better": {"is_flag": True, "help": "Scores are costs: the lowest wins."},
    "candidates": {"metavar": "FILE", "help": "The alternatives, one a line. Any other name is an error."},
    "exclude": {"metavar": "NAME", "multiple": True, "help": "Remove an alternative. Repeatable."},
    "alias": {"metavar": "OLD=NEW", "multiple": True, "help": "Merge or rename a name. Repeatable."},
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
        reading = {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in values.items()
            if value is not None and value is not False and value != ()
        }
        if "alias" in reading:
            reading["alias"] = dict(map(_alias, reading["alias"]))
        if "candidates" in reading:
            # The names travel in place of the path, which a worker on another machine could not open.
            click.get_current_context().meta[_CANDIDATES] = [reading["candidates"]]
            reading["candidates"] = candidate_list(reading["candidates"])
        return command(*arguments, reading=reading, **options)

    for name, settings in reversed(_FLAGS.items()):
        choice: dict[str, Any] = {"type": click.Choice(CHOICES[name])} if name in CHOICES else {}
        click.option("--" + name.replace("_", "-"), f"reading_{name}", **choice, **settings)(gathered)
    return gathered


def inputs(*files: str) -> list[str]:
    """These files, and any that a reading flag names."""
    return [*files, *click.get_current_context().meta.get(_CANDIDATES, ())]


def _alias(text: str) -> tuple[str, str]:
    old, _, new = text.rpartition("=")
    if not old.strip() or not new.strip():
        raise click.BadParameter(f"write {text!r} as OLD=NEW", param_hint="--alias")
    return old, new
