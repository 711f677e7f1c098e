"""The parameters for files that are read or replaced."""

import os
import sys
from collections.abc import Callable
from glob import glob
from typing import Any

import click

force_option = click.option("--force", is_flag=True, help="Replace any file but an input or a run log.")


def paths_argument(name: str, metavar: str, required: bool = True) -> Callable[[Any], Any]:
    return click.argument(name, metavar=metavar, nargs=-1, required=required, callback=_expanded)


def _expanded(ctx: click.Context, parameter: click.Parameter, given: tuple[str, ...]) -> tuple[str, ...]:
    """A shell on Windows leaves a pattern such as lists/*.txt to the program."""
    if sys.platform != "win32":
        return given
    return tuple(
        path for each in given for path in ([] if os.path.exists(each) else sorted(glob(each))) or [each]
    )
