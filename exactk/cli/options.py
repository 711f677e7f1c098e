"""The options that several commands share."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import reduce
from typing import Any

import click

from exactk.cli.files import note_inputs, path_argument
from exactk.core.records import Record
from exactk.core.tally import UNRANKED_MODES
from exactk.engines import ENGINES
from exactk.prune.chain import files_of
from exactk.runtime.errors import InputError, Refusal
from exactk.solving.options import PruneOptions, SolveOptions
from exactk.solving.ties.blocks import BUDGETS

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

POSITIVE = click.IntRange(min=1)
RULE = "A rule, FILE.py:FUNCTION, or a chain a+b."


def _seconds(ctx: click.Context, parameter: click.Parameter, value: float | None) -> float | None:
    if value is not None and math.isnan(value):
        raise click.BadParameter("give a number of seconds")
    return None if value == math.inf else value


def rule_files(ctx: click.Context, parameter: click.Parameter, given: Any) -> Any:
    """The callback of an option that takes rules. Their files are inputs."""
    note_inputs(files_of(given))
    return given


file = path_argument("file", "FILE")
k = click.option(
    "-k",
    type=click.IntRange(min=2),
    default=SolveOptions.k,
    show_default=True,
    help="The largest sets compared.",
)
unranked = click.option(
    "--unranked",
    type=click.Choice(UNRANKED_MODES),
    help="What a vote leaves out is tied last, or is ignored.  [default: last, unless the file says]",
)
before = click.option(
    "--before", multiple=True, metavar='"A > B"', help="Demand that A precede B. Repeatable."
)
tie_order = click.option(
    "--tie-order", metavar='"A > B"', help="The order that picks among medians, or: declared, name."
)
workers = click.option(
    "--workers", type=POSITIVE, metavar="N", help="Threads for one solve.  [default: all cores]"
)
max_rounds = click.option("--max-rounds", type=POSITIVE, metavar="N", help="Stop pruning after N rounds.")
log = click.option(
    "--log", type=click.Path(dir_okay=False), metavar="RUNS.jsonl", help="Append to a run log."
)
name_votes = click.option(
    "--name-votes", is_flag=True, help="Let what is written for others show single votes, and whose they are."
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
by = click.option("--by", metavar="COLUMN", help="One election for each value of this column.")


def _count_or_all(_context: click.Context, _option: click.Parameter, text: str | None) -> int | str | None:
    if text is None:
        return None
    return "all" if text.lower() == "all" else POSITIVE(text)


def rivals(default: int | str | None) -> Decorator:
    return click.option(
        "--rivals",
        type=str,
        default=default,
        callback=_count_or_all,
        metavar="N|all",
        help=f"Work out the margins of so many of the nearest.  [default: {SolveOptions.rivals}]",
    )


def engine(default: str | None) -> Decorator:
    choices = click.Choice(list(ENGINES))
    return click.option(
        "--engine", type=choices, default=default, show_default=True, help="What solves a block."
    )


def ties(default: str | None) -> Decorator:
    return click.option(
        "--ties",
        type=click.Choice(list(BUDGETS)),
        default=default,
        show_default=True,
        help="Look for other medians within a budget, until the time limit, or not at all.",
    )


def solving(defaults: bool) -> Decorator:
    """The options that only a solve has. Without ``defaults``, one that is not given is None."""
    limit = SolveOptions.limit
    flags = (
        engine(SolveOptions.engine if defaults else None),
        ties(SolveOptions.ties if defaults else None),
        tie_order,
        click.option("--all", "all_medians", is_flag=True, help="List all medians."),
        click.option(
            "--limit",
            type=POSITIVE,
            default=limit if defaults else None,
            metavar="N",
            help=f"The most that --all lists.  [default: {limit}]",
        ),
        click.option(
            "--top", type=POSITIVE, metavar="N", help="Who is certain, and who possible, in the first N."
        ),
    )
    return lambda command: reduce(lambda inner, flag: flag(inner), reversed(flags), command)


def time_limit(
    default: float | None = None, help: str = "Then give the best ranking found, with a lower bound."
) -> Decorator:
    return click.option(
        "--time-limit",
        type=click.FloatRange(min=0),
        callback=_seconds,
        default=default,
        show_default=True,
        metavar="SECONDS",
        help=help,
    )


def several(files: Sequence[str]) -> dict[str, list[str]]:
    """What a record gains when several files made one election."""
    return {"files": list(files)} if len(files) > 1 else {}


def logged(record: Record, chosen: PruneOptions, interrupted: bool = False) -> Record:
    """The record for --log. Its settings tell a repeat from a run of another kind."""
    settings = chosen.given() | ({"workers": chosen.workers} if chosen.workers else {})
    return record | {"settings": settings} | ({"interrupted": True} if interrupted else {})


@contextmanager
def about(file: str) -> Iterator[None]:
    """Name the file in any complaint that does not do so yet."""
    try:
        yield
    except InputError as error:
        if file == "-" or file in str(error) or isinstance(error, Refusal):
            raise
        raise type(error)(f"{file}: {error}") from None
