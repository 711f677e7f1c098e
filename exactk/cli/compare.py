"""``exactk compare``"""

from collections.abc import Sequence
from typing import Any

import click
from click.core import ParameterSource

from exactk import engines
from exactk.cli import options
from exactk.cli.progress import Display
from exactk.cli.reading import inputs, reading_options
from exactk.cli.terminal import say, say_json, say_table
from exactk.core.records import FORMAT
from exactk.io import read
from exactk.io.runlog import append_records
from exactk.render.reading import describe_reading
from exactk.runtime.errors import Interrupted
from exactk.runtime.output import check_outputs
from exactk.runtime.text import duration, percent
from exactk.solving.options import SolveOptions
from exactk.solving.result import Result
from exactk.study.compare import check_agreement, compared_rules, speed_up, typical_run

COUNTS = ("blocks", "order_variables", "top_indicators", "constraints", "branches", "conflicts")
TIMED = ("tally", "prune", "build", "search", "total")


@click.command("compare")
@options.file
@options.k
@click.option(
    "--prune",
    "rules",
    multiple=True,
    metavar="RULE",
    help=f"Repeat for each rule; the first is the baseline.  [default: {', '.join(compared_rules(3))}]",
)
@options.engine(engines.for_comparing(SolveOptions.k))
@click.option(
    "--repeat", type=options.POSITIVE, default=1, metavar="N", help="Show the median time of N runs."
)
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
    results: list[Result] = []
    interrupted = False
    if click.get_current_context().get_parameter_source("engine") is ParameterSource.DEFAULT:
        settings["engine"] = engines.for_comparing(settings["k"])
    rules = rules or compared_rules(settings["k"])
    variants = [SolveOptions(prune=rule, **settings) for rule in rules]
    check_outputs([], inputs(file), log)
    if log:
        append_records(log, [])
    with options.about(file):
        profile = read(file, **reading)
        for variant in variants:
            try:
                with Display(f"{variant.prune}: ") as display:
                    results.append(typical_run(profile, variant, repeat, display.listener))
            except Interrupted as stopped:
                results.append(stopped.result)
                interrupted = True
            if log:
                append_records(log, [results[-1].to_dict(file)])
            if interrupted:
                break
    check_agreement(results)
    if as_json:
        say_json({"format": FORMAT, "results": [result.to_dict(file) for result in results]})
    else:
        say(f"{file}: {describe_reading(profile)}")
        say(f"k={settings['k']}, engine {settings['engine']}")
        say()
        columns = [_column(result, results[0]) for result in results]
        rows = [[label, *(column[label] for column in columns)] for label in columns[0]]
        say_table(["", *rules[: len(results)]], rows)
    if interrupted:
        raise SystemExit(130)


def _column(result: Result, baseline: Result) -> dict[str, str]:
    pruning, model = result.pruning, dict(result.model)
    return {
        "rule": pruning["rule"],
        "status": "proved" if result.status == "optimal" else "NOT PROVED",
        "distance": str(result.distance),
        "lower bound": str(result.lower_bound),
        "pairs fixed": f"{pruning['pairs_fixed']:,}",
        "share of pairs": percent(pruning["pairs_fixed"], pruning["pairs_total"]),
        "rounds": str(pruning["rounds"]),
        **{key.replace("_", " "): f"{model[key]:,}" for key in COUNTS},
        **{f"{phase} time": duration(result.seconds[phase]) for phase in TIMED},
        "speed-up": speed_up(baseline, result),
    }
