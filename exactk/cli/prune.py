"""``exactk prune``"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import click

from exactk.analysis.pair_verdict import pair_verdict
from exactk.analysis.survey import Survey, check_rules, fullest
from exactk.cli import options
from exactk.cli.files import Faults, checked_outputs, force_option
from exactk.cli.progress import Display
from exactk.cli.reading import reading_options
from exactk.cli.terminal import say, say_json
from exactk.core.records import FORMAT
from exactk.io import read
from exactk.io.runlog import append_records
from exactk.prune.chain import with_code
from exactk.render.plots import checked_ending
from exactk.render.plots.pairs import hasse_diagram, pair_plot
from exactk.render.text.pruning import describe_pruning
from exactk.runtime.clock import now
from exactk.runtime.errors import InputError
from exactk.solving.options import PruneOptions


@click.command("prune")
@options.file
@options.k
@click.option(
    "--rule",
    "rules",
    multiple=True,
    metavar="RULE",
    callback=options.rule_files,
    help=f"{options.RULE} Repeatable.  [default: all that apply]",
)
@options.max_rounds
@options.time_limit(help="For all rules together. Each then gives what it has found.")
@click.option("--pairs", is_flag=True, help="List the pairs.")
@click.option("--explain", "asked", nargs=2, metavar="A B", help="Show each rule's numbers for one pair.")
@click.option("--plot", metavar="OUT", help="Draw the pairs (.png, .svg, .pdf) or a Hasse diagram (.dot).")
@force_option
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
    force: bool,
    log: str | None,
    as_json: bool,
    reading: dict[str, Any],
    **settings: Any,
) -> None:
    """Show which pairs the pruning rules fix in FILE (- for standard input), without solving it."""
    chosen = PruneOptions(**settings)
    rules = list(map(with_code, rules))
    check_rules(rules, chosen)
    ending = "" if plot is None else checked_ending(plot, [".dot"])
    outputs = checked_outputs([(plot, "a plot of pairs")], log, force)
    if log:
        append_records(log, [])
    began = now()
    with options.about(file):
        profile = read(file, **reading)
        pair = [profile.index(name) for name in asked or ()]
        if len(set(pair)) == 1:
            raise InputError("--explain names the same alternative twice; give two different ones")
        survey = Survey(profile, rules, chosen)
        with Display("rules", len(survey.rules)) as display:
            survey.run(display.advance, now() - began)
    prunings = survey.prunings
    records = survey.records(file, pairs)
    with Faults() as faults:
        if log:
            asked_for = (replace(chosen, prune=rule) for rule in survey.rules if rule not in survey.reasons)
            with faults.writing(log):
                append_records(log, map(options.logged, records, asked_for))
        if plot:
            drawn = hasse_diagram(fullest(prunings)) if ending == ".dot" else pair_plot(prunings, ending)
            with faults.writing(plot):
                outputs.write(plot, drawn)
        if pair and not survey.interrupted:
            records = [
                r | {"explanation": pair_verdict(p, *pair)} for r, p in zip(records, prunings, strict=True)
            ]
        if as_json:
            say_json({"format": FORMAT, "results": records, "not_applicable": survey.reasons})
        else:
            for line in describe_pruning(profile, records, survey.reasons, prunings.index(fullest(prunings))):
                say(line)
    if survey.interrupted:
        raise KeyboardInterrupt
