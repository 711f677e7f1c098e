"""Errors that know their line, questions that know their answers, and the wording that the readers share."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from exactk.runtime.errors import InputError, os_fault

ADDRESS = re.compile(r"[\w.+-]{1,64}@[\w-]+(?:\.[\w-]+)*\.[A-Za-z]{2,}")


class Fault(InputError):
    """An error at one line. ``naming`` adds the file."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line


class Answer(NamedTuple):
    options: dict[str, Any]  # the keywords of ``read`` to add
    means: str = ""


class Doubt(Fault):
    """The file leaves something open. ``menu`` tries the answers, and offers those that work."""

    def __init__(self, message: str, answers: Iterable[Answer], line: int | None = None) -> None:
        super().__init__(message, line)
        self.answers = list(answers)


@contextmanager
def naming(file: str, unit: str = "line") -> Iterator[None]:
    """Put the file, and the line where it is known, before the message of an error."""
    try:
        yield
    except InputError as error:
        line = f", {unit} {error.line}" if isinstance(error, Fault) and error.line else ""
        message = f"{file}{line}: {error}"
        raise (Doubt(message, error.answers) if isinstance(error, Doubt) else InputError(message)) from None
    except OSError as error:
        raise InputError(f"{file}: {os_fault(error)}") from None


def placed(error: InputError, line: int) -> Fault:
    """The same error, blamed on this line."""
    fault = error if isinstance(error, Fault) else Fault(str(error))
    fault.line = line
    return fault


@contextmanager
def at(line: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise placed(error, line) from None


def excerpt(text: str, most: float = 60) -> str:
    """A user's text, short enough for a message, and without addresses."""
    text = re.sub(r"\b\d{1,3}(\.\d{1,3}){3}\b", "…", ADDRESS.sub("…@…", text.strip()[:200]))
    return text if len(text) <= most else text[:57] + "…"


def quoted(text: str) -> str:
    return repr(excerpt(text))


def listed(texts: Sequence[str], most: int = 5) -> str:
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(map(quoted, texts[:most])) + more
