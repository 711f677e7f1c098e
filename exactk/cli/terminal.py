"""Writing to a terminal, so that users' text stays text."""

import errno
import json
import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, cast

import click

from exactk.cli.progress import Display
from exactk.render.document import Cell, Table
from exactk.render.document.terminal import table_lines
from exactk.runtime.errors import ExactkWarning
from exactk.runtime.text import printable


def write_out(text: str) -> None:
    try:
        click.echo(text, nl=False)
    except OSError as error:
        if error.errno == errno.EINVAL:  # That is what Windows says of a closed pipe.
            raise BrokenPipeError from None
        raise


def say(line: str = "") -> None:
    """Write one line of a result to standard output."""
    write_out(printable(line) + "\n")


def complain(line: str) -> None:
    """Write one line to standard error. If that is closed or full, the work must still go on."""
    with suppress(OSError):
        click.echo(printable(line), err=True)


def say_json(document: Any) -> None:
    write_out(json.dumps(document) + "\n")


def say_table(header: Sequence[str], rows: Sequence[Sequence[Cell]]) -> None:
    for line in table_lines(Table(header, rows)):
        say(line)


class _Notices(logging.Handler):
    """Those of ``exactk.compiling`` count its steps, and go to a bar."""

    bar: Display | None = None

    def emit(self, record: logging.LogRecord) -> None:
        if record.name != "exactk.compiling":
            complain(record.getMessage())
            return
        done, total = cast(tuple[int, int], record.args)
        self.bar = self.bar or Display("kernels", total)
        self.bar.advance(1)
        if done == total:
            self.close()

    def close(self) -> None:
        if self.bar is not None:
            self.bar.__exit__()


@contextmanager
def showing_remarks() -> Iterator[None]:
    """Put the library's notices on standard error, and each of its warnings once."""
    logger, handler, show_other = logging.getLogger("exactk"), _Notices(), warnings.showwarning
    once = cache(complain)

    def show(message: Warning | str, category: type[Warning], *place: Any) -> None:
        if category is ExactkWarning:
            once(f"warning: {message}")
        else:
            show_other(message, category, *place)

    logger.setLevel(logging.DEBUG)
    logger.addHandler(handler)
    try:
        with warnings.catch_warnings(action="always", category=ExactkWarning):
            warnings.showwarning = show  # type: ignore[assignment]
            yield
    finally:
        logger.removeHandler(handler)
        handler.close()
