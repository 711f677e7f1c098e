"""``exactk study``"""

from collections.abc import Sequence

import click

from exactk.cli import options, sampling
from exactk.cli.files import Faults, checked_outputs, force_option
from exactk.cli.progress import Display
from exactk.cli.terminal import complain, say, say_json
from exactk.core.records import FORMAT
from exactk.render import study as output
from exactk.render.plots import checked_ending
from exactk.runtime.errors import InputError
from exactk.study.culture import grid
from exactk.study.simulation import Study, choose_rules, simulate


@click.command("study")
@sampling.alternatives(2)
@sampling.votes()
@click.option(
    "--samples", type=options.POSITIVE, default=1000, show_default=True, metavar="N", help="Elections a cell."
)
@click.option(
    "--rule",
    "named",
    multiple=True,
    metavar="RULE",
    callback=options.rule_files,
    help=f"{options.RULE} Repeatable.  [default: the paper's columns and exchange]",
)
@sampling.models("uniform")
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
    cultures = grid(models, alternatives, votes, keep)
    endings = {path: checked_ending(path, output.TABLE_ENDINGS) for path in out}
    outputs = checked_outputs([(path, "a study") for path in out], force=force)
    unranked = unranked or "last"
    rules, reasons = choose_rules(named, k, unranked)
    for reason in reasons:
        complain(f"left out: {reason}")
    with Display("elections", samples * len(cultures)) as display:
        results = simulate(
            Study(cultures, rules, samples, seed, k, unranked), jobs, scheduler, display.advance
        )
    with Faults() as faults:
        for path, ending in endings.items():
            with faults.writing(path):
                outputs.write(path, output.content(results, direct, ending))
        if as_json:
            say_json({"format": FORMAT, "results": results})
        else:
            for line in output.lines(results, direct):
                say(line)
