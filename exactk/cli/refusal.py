"""Showing a refusal, and on a terminal letting the user pick one of its readings."""

import sys
from collections.abc import Sequence

import click

from exactk.cli.terminal import complain, say_json
from exactk.core.records import FORMAT
from exactk.runtime.errors import Refusal
from exactk.runtime.text import command_line


def chosen_flags(refusal: Refusal, arguments: Sequence[str]) -> list[str] | None:
    """The words to add to the command, if the user chose a reading."""
    as_json = "--json" in arguments
    asks = refusal.readings and not as_json and "-" not in arguments and _is_terminal()
    complain(f"error: {refusal.cause}")
    for number, line in enumerate(refusal.menu, 1):
        complain(f"  {number}. {line}" if asks else f"  {line}")
    if as_json:
        readings = [{"options": reading.flags, "says": reading.says} for reading in refusal.readings]
        say_json({"format": FORMAT, "error": refusal.cause, "readings": readings})
    if not asks:
        return None
    try:
        number = click.prompt(
            "Which reading (0 for none)", type=click.IntRange(0, len(refusal.readings)), err=True
        )
    except click.Abort:
        return None
    if number:
        complain(f"Next time, add: {command_line(refusal.readings[number - 1].flags)}")
    return refusal.readings[number - 1].flags if number else None


def _is_terminal() -> bool:
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stderr))
