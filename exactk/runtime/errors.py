"""The exceptions that the package raises on purpose, and its warnings."""

import errno
import inspect
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from exactk.runtime.text import command_line

if TYPE_CHECKING:
    from exactk.solving.result import Result


class Reading(dict[str, Any]):
    """The keywords to add for one way of reading the votes. ``says`` is what it means."""

    def __init__(self, keywords: Mapping[str, Any], flags: Sequence[str], says: str) -> None:
        super().__init__(keywords)
        self.flags, self.says = list(flags), says


class InputError(ValueError):
    """The votes or the options cannot be used. The message gives the cause and the remedy."""

    readings: Sequence[Reading] = ()


class Refusal(InputError):
    """The votes were not read. Its message is the ``cause``, and then a line for each of the ``readings``."""

    def __init__(self, cause: str, readings: Iterable[Reading] = ()) -> None:
        super().__init__(cause)
        self.readings = list(readings)

    @property
    def cause(self) -> str:
        return self.args[0]

    @property
    def menu(self) -> list[str]:
        flags = [command_line(reading.flags) for reading in self.readings]
        width = max((len(text) for text in flags if len(text) < 45), default=0)
        return [f"{text:<{width}}    {one.says}" for text, one in zip(flags, self.readings, strict=True)]

    def __str__(self) -> str:
        return "\n  ".join([self.cause, *self.menu])


class NotApplicable(InputError):
    """A rule is not proved for this k or for these votes. The message says why."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a solve. ``result`` holds the best ranking so far, with a valid bound."""

    def __init__(self, result: "Result") -> None:
        super().__init__()
        self.result = result

    def __reduce__(self) -> tuple[type, tuple["Result"]]:
        return type(self), (self.result,)


class ProofError(RuntimeError):
    """Two computations that must agree did not. This is a bug, and no answer is given."""


class ExactkWarning(UserWarning):
    """A remark on a result that is right, and may still surprise."""


def warn(message: str) -> None:
    """The warning names the line that called the library."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "exactk":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ExactkWarning, stacklevel=level)


def os_fault(error: OSError) -> str:
    """What the system said, and the remedy."""
    if isinstance(error, IsADirectoryError | PermissionError) and os.path.isdir(error.filename or ""):
        files = os.path.join(os.fsdecode(error.filename), "*")
        return f"this is a folder; name the files in it, as in {files}, or let exactk batch solve each"
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        remedy = "make room, or write to another disk"
    elif isinstance(error, PermissionError):
        remedy = "close the file in any program that has it open, and check its permissions"
    else:
        remedy = "check the path and its permissions"
    return f"{error.strerror or error}; {remedy}"


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f'{purpose} needs the extra {extra!r}: in the exactk folder, run pip install ".[{extra}]"'
        ) from error
