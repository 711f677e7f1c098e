"""``exactk study``"""

from collections.abc import Callable, Sequence
from itertools import product

import click

from exactk.cli import options, sampling
from exactk.cli.files import force_option
from exactk.cli.progress import Display
from exactk.cli.terminal import complain, say, say_json, say_table
from exactk.core.profile import MAX_ALTERNATIVES, MAX_CELLS
from exactk.core.records import FORMAT
from exactk.render import simulation_output as output
from exactk.render.plots import checked_ending
from exactk.runtime.errors import InputError
from exactk.runtime.output import check_outputs
from exactk.study.simulation import Culture, Study, choose_rules, simulate
from exactk.study.vote_models import VoteModel

MOST_CULTURES = 10_000


def _sizes(least: int, most: int) -> Callable[[click.Context, click.Parameter, str], list[int]]:
    def parse(_: click.Context, __: click.Parameter, text: str) -> list[int]:
        spans = [sampling.span(part, least, most) for part in text.split(",")]
        if sum(high - low + 1 for low, high in spans) > MOST_CULTURES:
            raise click.BadParameter(f"that is more than {MOST_CULTURES:,} values; list fewer")
        return list(dict.fromkeys(size for low, high in spans for size in range(low, high + 1)))

    return parse


@click.command("study")
@click.option(
    "--alternatives",
    required=True,
    metavar="LIST",
    callback=_sizes(2, MAX_ALTERNATIVES),
    help="The values of n, such as 3,5,10 or 3-8.",
)
@click.option(
    "--votes", required=True, metavar="LIST", callback=_sizes(1, MAX_CELLS), help="The values of m."
)
@click.option(
    "--samples", type=options.POSITIVE, default=1000, show_default=True, metavar="N", help="Elections a cell."
)
@click.option(
    "--rule",
    "named",
    multiple=True,
    metavar="RULE",
    help="A rule, or a chain a+b. Repeatable.  [default: the paper's columns and exchange]",
)
@click.option(
    "--model",
    "models",
    multiple=True,
    default=["uniform"],
    metavar="MODEL",
    help=f"{sampling.MODELS}. Repeatable.  [default: uniform]",
)
@sampling.truncate
@options.unranked
@options.k
@sampling.seed
@click.option("--direct", is_flag=True, help="Show one-pass rules before closure, as the paper's tables do.")
@click.option(
    "--out",
    multiple=True,
    metavar="FILE",
    help="Write .txt, .csv, .md, .tex, .png, .svg or .pdf. Repeatable.",
)
@force_option
@click.option("--jobs", type=options.POSITIVE, metavar="N", help="Processes.  [default: all cores]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@options.as_json
def command(
    alternatives: list[int],
    votes: list[int],
    samples: int,
    named: Sequence[str],
    models: Sequence[str],
    keep: tuple[int, int] | None,
    unranked: str | None,
    k: int,
    seed: int,
    direct: bool,
    out: Sequence[str],
    force: bool,
    jobs: int | None,
    scheduler: str | None,
    as_json: bool,
) -> None:
    """Measure the mean share of pairs that rules fix in random elections."""
    if jobs and scheduler:
        raise InputError("--jobs counts local processes and --scheduler names a cluster; give only one")
    parsed = dict.fromkeys(VoteModel.parse(text, keep) for listed in models for text in listed.split(","))
    if len(parsed) * len(alternatives) * len(votes) > MOST_CULTURES:
        raise InputError(f"the grid has more than {MOST_CULTURES:,} cells; list fewer sizes or models")
    for path in out:
        checked_ending(path, output.TABLE_ENDINGS)
    check_outputs([(path, "a study") for path in out], force=force)
    unranked = unranked or "last"
    rules, reasons = choose_rules(named, k, unranked)
    for reason in reasons:
        complain(f"left out: {reason}")
    cultures = [Culture(*each) for each in product(parsed, alternatives, votes)]
    with Display("elections", samples * len(cultures)) as display:
        results = simulate(
            Study(cultures, rules, samples, seed, k, unranked), jobs, scheduler, display.advance
        )
    try:
        for path in out:
            output.write(path, results, direct)
    finally:
        if as_json:
            say_json({"format": FORMAT, "results": results})
        else:
            say(output.caption(results, direct))
            say()
            say_table(*output.table(results, direct))
