"""The options that several commands share."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click

from exactk.core.problem import UNRANKED_MODES
from exactk.runtime.errors import InputError

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

POSITIVE = click.IntRange(min=1)


def _seconds(ctx: click.Context, parameter: click.Parameter, value: float | None) -> float | None:
    if value is not None and math.isnan(value):
        raise click.BadParameter("give a number of seconds")
    return None if value == math.inf else value


file = click.argument("file")
k = click.option(
    "-k", type=click.IntRange(min=2), default=3, show_default=True, help="The largest sets compared."
)
unranked = click.option(
    "--unranked",
    type=click.Choice(UNRANKED_MODES),
    default="last",
    show_default=True,
    help="What a vote leaves out is tied last, or is ignored.",
)
before = click.option(
    "--before", multiple=True, metavar='"A > B"', help="Demand that A precede B. Repeatable."
)
workers = click.option(
    "--workers", type=POSITIVE, metavar="N", help="Threads for one solve.  [default: all cores]"
)
max_rounds = click.option("--max-rounds", type=POSITIVE, metavar="N", help="Stop pruning after N rounds.")
log = click.option(
    "--log", type=click.Path(dir_okay=False), metavar="RUNS.jsonl", help="Append to a run log."
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


def engine(default: str | None) -> Decorator:
    choices = click.Choice(["auto", "cpsat", "lp", "dp"])
    return click.option(
        "--engine", type=choices, default=default, show_default=True, help="What solves a block."
    )


def ties(default: str | None) -> Decorator:
    return click.option(
        "--ties",
        type=click.Choice(["auto", "settle", "skip"]),
        default=default,
        show_default=True,
        help="Look for other medians within a budget, until the time limit, or not at all.",
    )


def time_limit(default: float | None = None) -> Decorator:
    return click.option(
        "--time-limit",
        type=click.FloatRange(min=0),
        callback=_seconds,
        default=default,
        show_default=True,
        metavar="SECONDS",
        help="Then give the best ranking found, with a lower bound.",
    )


@contextmanager
def about(file: str) -> Iterator[None]:
    """Name the file in any complaint that does not do so yet."""
    try:
        yield
    except InputError as error:
        if file == "-" or file in str(error):
            raise
        raise type(error)(f"{file}: {error}") from None
