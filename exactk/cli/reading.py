"""The flags of every command that reads votes, and the line that says how a file was read."""

import functools
from collections.abc import Callable
from typing import Any

import click

from exactk.core.profile import Profile
from exactk.io import candidate_list
from exactk.io.faults import listed
from exactk.io.options import CHOICES
from exactk.runtime.text import counted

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
_FORMATS = {
    "preflib": "PrefLib",
    "preflib-old": "PrefLib (before 2022)",
    "typed": "typed lines",
    "blt": "BLT",
    "abif": "ABIF",
    "csv": "CSV",
    "tsv": "TSV",
    "xlsx": "a workbook",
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
            reading["candidates"] = candidate_list(reading["candidates"])
        return command(*arguments, reading=reading, **options)

    for name, settings in reversed(_FLAGS.items()):
        choice: dict[str, Any] = {"type": click.Choice(CHOICES[name])} if name in CHOICES else {}
        click.option("--" + name.replace("_", "-"), f"reading_{name}", **choice, **settings)(gathered)
    return gathered


def _alias(text: str) -> tuple[str, str]:
    old, _, new = text.rpartition("=")
    if not old.strip() or not new.strip():
        raise click.BadParameter(f"write {text!r} as OLD=NEW", param_hint="--alias")
    return old, new


def describe_reading(profile: Profile) -> str:
    """One line: the format, the layout, the size, and whatever was set aside or scaled."""
    reading = profile.reading or {}
    size = f"{counted(profile.alternatives, 'alternative')}, {counted(profile.votes, 'vote')}"
    if not reading:
        return size
    how = [_FORMATS[reading["format"]]]
    if "sheet" in reading:
        how.append(f"sheet {listed([reading['sheet']])}")
    if not reading.get("encoding", "utf").startswith("utf"):
        how.append(reading["encoding"])
    if reading["layout"]:
        how.append(f"{reading['layout']} layout")
    if "lower_is_better" in reading:
        how.append("lower is better" if reading["lower_is_better"] else "higher is better")
    if reading["votes_in"]:
        how.append(f"votes in {reading['votes_in']}")
    parts = [f"Read as {', '.join(how)}: {size}"]
    if reading.get("count_column"):
        parts.append(f"counts from {listed([reading['count_column']])}")
    if "blank_rows" in reading:
        parts.append(f"{counted(reading['blank_rows'], 'blank vote')} set aside")
    if reading["weight_scale"] > 1:
        parts.append(f"weights, and so votes and distances, scaled by {reading['weight_scale']}")
    for key, words in (
        ("columns_set_aside", "columns set aside:"),
        ("rows_set_aside", "rows set aside:"),
        ("read_as_blank", "read as blank:"),
        ("excluded", "excluded:"),
    ):
        if reading.get(key):
            parts.append(f"{words} {listed(reading[key], 8)}")
    return "; ".join(parts)
