"""Writing to a terminal, so that users' text stays text."""

import json
import logging
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import click

from exactk.render.tables import Body, to_text
from exactk.runtime.text import printable


def say(line: str = "") -> None:
    """Write one line of a result to standard output."""
    click.echo(printable(line))


def complain(line: str) -> None:
    """Write one line to standard error. If that is closed or full, the work must still go on."""
    with suppress(OSError):
        click.echo(printable(line), err=True)


def say_json(document: Any) -> None:
    click.echo(json.dumps(document))


def say_table(header: Sequence[str], rows: Body, left: int = 1) -> None:
    for line in to_text(header, rows, left):
        say(line)


class StderrHandler(logging.Handler):
    """Shows the library's warnings and notices."""

    def emit(self, record: logging.LogRecord) -> None:
        complain(("warning: " if record.levelno >= logging.WARNING else "") + record.getMessage())
