"""``exactk prune``"""

from collections.abc import Sequence
from typing import Any

import click

from exactk.cli import options, prune_text
from exactk.cli.reading import reading_options
from exactk.cli.terminal import say_json
from exactk.errors import InputError, NotApplicable
from exactk.io import read
from exactk.prune.job import Job
from exactk.result import FORMAT
from exactk.study import pair_plot
from exactk.study.explanation import explain
from exactk.study.figures import check_output
from exactk.study.pruning import Pruning, check_request, make_job, rules_for, run_watched
from exactk.study.runlog import append_records


@click.command("prune")
@options.file
@options.k
@click.option(
    "--rule",
    "rules",
    multiple=True,
    metavar="RULE",
    help="A rule, or a chain a+b. Repeatable.  [default: all that apply]",
)
@options.max_rounds
@click.option("--pairs", is_flag=True, help="List the pairs.")
@click.option("--explain", "asked", nargs=2, metavar="A B", help="Show each rule's numbers for one pair.")
@click.option("--plot", metavar="OUT", help="Draw the pairs (.png, .svg, .pdf) or a Hasse diagram (.dot).")
@options.before
@options.unranked
@options.workers
@options.log
@options.as_json
@reading_options
def command(
    file: str,
    rules: Sequence[str],
    pairs: bool,
    asked: tuple[str, str] | None,
    plot: str | None,
    log: str | None,
    as_json: bool,
    reading: dict[str, Any],
    **settings: Any,
) -> None:
    """Show which pairs the pruning rules fix in FILE (- for standard input), without solving it."""
    k = settings["k"]
    if not (rules or rules_for(k)):
        raise InputError(f"no rule is proved for k={k}; use -k 2 or -k 3")
    for rule in rules:
        check_request(rule, k, bool(settings["before"]))
    ending = None if plot is None else check_output(plot, [".dot"])
    if log:
        append_records(log, [])
    with options.about(file):
        profile = read(file, **reading)
        pair = [profile.index(name) for name in asked or ()]
        if len(set(pair)) == 1:
            raise InputError("--explain names the same alternative twice; give two different ones")
        prunings, skipped = _run_all(make_job(profile, **settings), rules)
    records = [pruning.to_dict(file, pairs) for pruning in prunings]
    if log:
        append_records(log, records)
    if pair:
        records = [r | {"explanation": explain(p, *pair)} for r, p in zip(records, prunings, strict=True)]
    if plot and ending == ".dot":
        pair_plot.write_hasse(plot, pair_plot.strongest(prunings))
    elif plot:
        pair_plot.plot_pairs(plot, prunings)
    if as_json:
        say_json({"format": FORMAT, "results": records, "not_applicable": skipped})
    else:
        prune_text.show(profile, records, skipped, prunings.index(pair_plot.strongest(prunings)))


def _run_all(job: Job, named: Sequence[str]) -> tuple[list[Pruning], dict[str, str]]:
    """A rule that does not apply is an error if the user named it, and otherwise a note."""
    prunings, skipped = [], {}
    for rule in named or rules_for(job.tally.k):
        try:
            prunings.append(run_watched(rule, job))
        except NotApplicable as reason:
            if named:
                raise
            skipped[rule] = str(reason).partition(";")[0]
    return prunings, skipped
