"""Writing to a terminal, so that users' text stays text."""

import json
import logging
from collections.abc import Iterable, Sequence
from typing import Any

import click

from exactk.runtime.text import printable


def say(line: str = "") -> None:
    """Write one line of a result to standard output."""
    click.echo(printable(line))


def complain(line: str) -> None:
    """Write one line to standard error."""
    click.echo(printable(line), err=True)


def say_json(document: Any) -> None:
    click.echo(json.dumps(document))


def say_table(header: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1) -> None:
    """Write aligned columns, the first ``left`` of them flush left. No cell is ever cut short."""
    from rich.cells import cell_len

    lines = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        pads = [" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True)]
        cells = [c + pad if i < left else pad + c for i, (c, pad) in enumerate(zip(line, pads, strict=True))]
        say("  ".join(cells).rstrip())


class StderrHandler(logging.Handler):
    """Shows the library's warnings and notices."""

    def emit(self, record: logging.LogRecord) -> None:
        complain(("warning: " if record.levelno >= logging.WARNING else "") + record.getMessage())
