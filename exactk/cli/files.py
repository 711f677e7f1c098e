"""The files that a command reads and writes."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from glob import glob
from typing import Any

import click

from exactk.cli.terminal import complain
from exactk.runtime.errors import InputError
from exactk.runtime.output import Outputs

_INPUTS = "exactk.inputs"

force_option = click.option("--force", is_flag=True, help="Replace any file but an input or a run log.")


def paths_argument(name: str, metavar: str, required: bool = True) -> Callable[[Any], Any]:
    def paths(ctx: click.Context, parameter: click.Parameter, given: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(path for each in given for path in _input_paths(each))

    return click.argument(name, metavar=metavar, nargs=-1, required=required, callback=paths)


def path_argument(name: str, metavar: str) -> Callable[[Any], Any]:
    def path(ctx: click.Context, parameter: click.Parameter, given: str) -> str:
        first, *others = _input_paths(given)
        if others:
            raise InputError(f"{given}: several files match, and this command reads one; name it")
        return first

    return click.argument(name, metavar=metavar, callback=path)


def _input_paths(given: str) -> list[str]:
    """A shell on Windows leaves a pattern such as lists/*.txt to the program. Only * and ? make one."""
    is_pattern = ("*" in given or "?" in given) and not os.path.lexists(given)
    paths = sorted(glob(given.replace("[", "[[]"))) if is_pattern else [given]
    if not paths:
        raise InputError(f"{given}: no file matches this pattern; check the folder and the ending")
    note_inputs(paths)
    return paths


def note_inputs(paths: Iterable[str]) -> None:
    """Every parameter that names a file to read says so here, and no output can then replace that file."""
    click.get_current_context().meta.setdefault(_INPUTS, []).extend(paths)


def checked_outputs(
    outputs: Iterable[tuple[str | None, str | None]], log: str | None = None, force: bool = False
) -> Outputs:
    return Outputs(outputs, click.get_current_context().meta.get(_INPUTS, ()), log, force)


class Faults:
    """An output that fails keeps neither the others nor the answer back. Each is reported at the end."""

    def __init__(self) -> None:
        self._messages: list[str] = []

    def __enter__(self) -> "Faults":
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        for message in dict.fromkeys(self._messages):
            complain(f"error: {message}")
        if self._messages and kind in (None, SystemExit, BrokenPipeError):
            raise SystemExit(2)

    @contextmanager
    def writing(self, path: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            message = str(error) if str(error).startswith(path) else f"{path}: {error}"
            if os.path.isfile(path):
                message += ". What it holds now is not from this run"
            self._messages.append(message)
