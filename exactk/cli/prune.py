"""``exactk prune``"""

from collections.abc import Sequence
from typing import Any

import click

from exactk.analysis.explanation import explain
from exactk.analysis.pruning import Pruning, check_request, make_job, rules_for, run_watched
from exactk.cli import options
from exactk.cli.bar import progress_bar
from exactk.cli.reading import reading_options
from exactk.cli.terminal import complain, say_json
from exactk.io import read
from exactk.io.runlog import append_records
from exactk.prune.job import Job
from exactk.render import pair_plot, prune_text
from exactk.render.figures import check_output
from exactk.runtime.errors import InputError, NotApplicable
from exactk.solving.result import FORMAT

# The time of these grows with n⁴, from seconds at 250 alternatives to hours.
QUARTIC = ("3mot", "iterated-3mot", "3mote")
MOST_FOR_QUARTIC = 400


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
        survey = _Survey(make_job(profile, **settings), rules)
    prunings = survey.prunings
    records = [pruning.to_dict(file, pairs) for pruning in prunings]
    if log:
        append_records(log, records)
    if pair and not survey.interrupted:
        records = [r | {"explanation": explain(p, *pair)} for r, p in zip(records, prunings, strict=True)]
    if plot and ending == ".dot":
        pair_plot.write_hasse(plot, pair_plot.strongest(prunings))
    elif plot:
        pair_plot.plot_pairs(plot, prunings)
    if as_json:
        say_json({"format": FORMAT, "results": records, "not_applicable": survey.reasons})
    else:
        prune_text.show(profile, records, survey.reasons, prunings.index(pair_plot.strongest(prunings)))
    if survey.interrupted:
        raise KeyboardInterrupt


class _Survey:
    """Runs the rules. One that does not apply is an error if the user named it, and otherwise a note."""

    def __init__(self, job: Job, named: Sequence[str]) -> None:
        self.prunings: list[Pruning] = []
        self.reasons: dict[str, str] = {}
        self.interrupted = False
        rules = named or _affordable_rules(job)
        with progress_bar("rules", len(rules)) as advance:
            for rule in rules:
                try:
                    self.prunings.append(run_watched(rule, job))
                except NotApplicable as reason:
                    if named:
                        raise
                    self.reasons[rule] = str(reason).partition(";")[0]
                except KeyboardInterrupt:
                    if not self.prunings:
                        raise
                    self.interrupted = True
                    break
                advance(1)


def _affordable_rules(job: Job) -> list[str]:
    rules = rules_for(job.tally.k)
    if job.tally.k == 2 or job.tally.n <= MOST_FOR_QUARTIC:
        return rules
    complain(
        f"left out, as slow above {MOST_FOR_QUARTIC} alternatives: {', '.join(QUARTIC)}; name one with --rule"
    )
    return [rule for rule in rules if rule not in QUARTIC]
