"""Errors that know their line, and the wording that the readers share."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from exactk.runtime.errors import InputError


class Fault(InputError):
    """An error at one line. ``naming`` adds the file."""

    def __init__(
        self, message: str, line: int | None = None, unit: str = "line", cell: str | None = None
    ) -> None:
        super().__init__(message)
        self.line, self.unit, self.cell = line, unit, cell


@contextmanager
def naming(file: str) -> Iterator[None]:
    """Put the file, and the line where it is known, before the message of an error."""
    try:
        yield
    except InputError as error:
        line = f", {error.unit} {error.line}" if isinstance(error, Fault) and error.line else ""
        raise InputError(f"{file}{line}: {error}") from None
    except OSError as error:
        raise InputError(f"{file}: {error.strerror or error}; check the path and its permissions") from None


@contextmanager
def at(line: int) -> Iterator[None]:
    """Blame an error on this line."""
    try:
        yield
    except InputError as error:
        raise Fault(str(error), line) from None


def quoted(text: str) -> str:
    """A user's text, short enough for a message."""
    text = text.strip()
    return repr(text if len(text) <= 60 else text[:57] + "…")


def listed(texts: Sequence[str], most: int = 5) -> str:
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(map(quoted, texts[:most])) + more
