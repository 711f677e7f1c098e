"""``exactk compare``"""

from collections.abc import Sequence
from itertools import product
from typing import Any

import click
from click.core import ParameterSource

from exactk import engines
from exactk.batch.compare import compared_rules, side_by_side, timed_run, typical
from exactk.cli import options
from exactk.cli.files import checked_outputs
from exactk.cli.progress import Display
from exactk.cli.reading import reading_options
from exactk.cli.terminal import say, say_json
from exactk.core.records import FORMAT, Record
from exactk.io import read
from exactk.io.runlog import append_records
from exactk.prune.chain import Request
from exactk.render.document import Document, Section, terminal
from exactk.render.text.reading import describe_reading
from exactk.runtime.errors import Interrupted
from exactk.solving.options import SolveOptions
from exactk.solving.result import Result


@click.command("compare")
@options.file
@options.k
@click.option(
    "--prune",
    "rules",
    multiple=True,
    metavar="RULE",
    callback=options.rule_files,
    help=f"Repeat for each rule; the first is the baseline.  [default: {', '.join(compared_rules(3))}]",
)
@options.engine(engines.for_comparing(SolveOptions.k))
@click.option("--repeat", type=options.POSITIVE, default=1, metavar="N", help="Run each rule N times.")
@options.time_limit()
@options.workers
@options.ties("skip")
@options.before
@options.unranked
@options.log
@options.as_json
@reading_options
def command(
    file: str,
    rules: Sequence[str],
    repeat: int,
    log: str | None,
    as_json: bool,
    reading: dict[str, Any],
    **settings: Any,
) -> None:
    """Solve FILE under several rules, with nothing else changed, and show the runs side by side."""
    if click.get_current_context().get_parameter_source("engine") is ParameterSource.DEFAULT:
        settings["engine"] = engines.for_comparing(settings["k"])
    variants = [SolveOptions(prune=rule, **settings) for rule in rules or compared_rules(settings["k"])]
    checked_outputs([], log)
    if log:
        append_records(log, [])
    results: dict[Request, list[Result]] = {}
    records, interrupted = list[Record](), False
    with options.about(file):
        profile = read(file, **reading)
        # The rules take turns, so that a slow spell of the machine falls on all alike.
        for turn, variant in product(range(repeat), variants):
            try:
                with Display(f"{variant.prune}: ") as display:
                    result = timed_run(profile, variant, turn > 0, display.listener)
            except Interrupted as stopped:
                result, interrupted = stopped.result, True
            if interrupted and variant.prune in results:  # What Ctrl-C cut short is no repeat of those.
                break
            results.setdefault(variant.prune, []).append(result)
            records.append(options.logged(result.to_dict(file), variant, interrupted))
            if log:
                append_records(log, records[-1:])
            if interrupted:
                break
    table = side_by_side(records)  # It also checks that they agree.
    if as_json:
        say_json({"format": FORMAT, "results": [typical(own).to_dict(file) for own in results.values()]})
    else:
        lead = [f"{file}: {describe_reading(profile)}", f"k={settings['k']}, engine {settings['engine']}"]
        for line in terminal.lines(Document("compare", [table], lead=Section(paragraphs=lead))):
            say(line)
    if interrupted:
        raise SystemExit(130)
