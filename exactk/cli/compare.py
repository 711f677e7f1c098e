"""``exactk compare``"""

from collections.abc import Sequence
from typing import Any

import click

from exactk.cli import options
from exactk.cli.progress import live_progress
from exactk.cli.reading import describe_reading, reading_options
from exactk.cli.terminal import say, say_json, say_table
from exactk.io import read
from exactk.io.runlog import append_records
from exactk.runtime.errors import Interrupted
from exactk.runtime.text import duration, percent
from exactk.solving.result import FORMAT, Result
from exactk.study.compare import Comparison, check_agreement, default_rules, speed_up

COUNTS = ("blocks", "order_variables", "top_indicators", "constraints", "branches", "conflicts")
PHASES = ("tally", "prune", "build", "search", "total")


@click.command("compare")
@options.file
@options.k
@click.option(
    "--prune",
    "rules",
    multiple=True,
    metavar="RULE",
    help="Repeat for each rule; the first is the baseline.  [default: none, 3mot, iterated-3mot, auto]",
)
@options.engine("cpsat")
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
    if log:
        append_records(log, [])
    with options.about(file):
        rules = rules or default_rules(settings["k"])
        comparison = Comparison(read(file, **reading), rules, settings)
        for rule in rules:
            try:
                with live_progress(f"{rule}: ") as progress:
                    results.append(comparison.run(rule, repeat, progress))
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
        say(f"{file}: {describe_reading(comparison.profile)}")
        say(f"k={settings['k']}, engine {settings['engine']}")
        say()
        columns = [_column(result, results[0]) for result in results]
        rows = [[label, *(column[label] for column in columns)] for label in columns[0]]
        say_table(["", *rules[: len(results)]], rows)
    if interrupted:
        raise SystemExit(130)


def _column(result: Result, baseline: Result) -> dict[str, str]:
    pruning = result.pruning
    return {
        "rule": pruning["rule"],
        "status": "proved" if result.status == "optimal" else "NOT PROVED",
        "distance": str(result.distance),
        "lower bound": str(result.lower_bound),
        "pairs fixed": f"{pruning['pairs_fixed']:,}",
        "share of pairs": percent(pruning["pairs_fixed"], pruning["pairs_total"]),
        "rounds": str(pruning["rounds"]),
        **{key.replace("_", " "): f"{result.model[key]:,}" for key in COUNTS},
        **{f"{phase} time": duration(result.seconds[phase]) for phase in PHASES},
        "speed-up": speed_up(baseline, result),
    }
