"""``exactk compare``"""

from collections.abc import Sequence
from itertools import product
from typing import Any

import click
from click.core import ParameterSource

from exactk import engines
from exactk.cli import options
from exactk.cli.files import checked_outputs
from exactk.cli.progress import Display
from exactk.cli.reading import reading_options
from exactk.cli.terminal import say, say_json, say_table
from exactk.core.records import FORMAT
from exactk.io import read
from exactk.io.runlog import append_records
from exactk.prune.chain import guarantee_of
from exactk.render.estimate_text import CUT_SHORT, TIME_METHOD, interval, signed, times_as_fast
from exactk.render.text.pruning import holds_in
from exactk.render.text.reading import describe_reading
from exactk.runtime.errors import Interrupted
from exactk.runtime.text import duration, percent
from exactk.solving.options import SolveOptions
from exactk.solving.result import Result
from exactk.study.compare import (
    check_agreement,
    compared_rules,
    is_refuted,
    mean_time,
    speed_up,
    timed_run,
    typical,
    was_cut_short,
)

COUNTS = ("blocks", "order_variables", "top_indicators", "constraints", "branches", "conflicts")
# What says nothing of a rule that the time limit cut short.
MEASURES = ("pairs fixed", "share of pairs", "rounds", "solving time")
TIMED = ("tally", "prune", "build", "search", "total")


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
    interrupted = False
    if click.get_current_context().get_parameter_source("engine") is ParameterSource.DEFAULT:
        settings["engine"] = engines.for_comparing(settings["k"])
    rules = rules or compared_rules(settings["k"])
    variants = [SolveOptions(prune=rule, **settings) for rule in rules]
    columns: list[list[Result]] = [[] for _ in variants]
    checked_outputs([], log)
    if log:
        append_records(log, [])
    with options.about(file):
        profile = read(file, **reading)
        # The rules take turns, so that a slow spell of the machine falls on all alike.
        for turn, (variant, runs) in product(range(repeat), zip(variants, columns, strict=True)):
            try:
                with Display(f"{variant.prune}: ") as display:
                    runs.append(timed_run(profile, variant, turn > 0, display.listener))
            except Interrupted as stopped:
                interrupted = True
                if runs:  # What Ctrl-C cut short is no repeat of these.
                    break
                runs.append(stopped.result)
            if log:
                append_records(log, [options.logged(runs[-1].to_dict(file), variant)])
            if interrupted:
                break
    columns = [runs for runs in columns if runs]
    check_agreement([run for runs in columns for run in runs])
    if as_json:
        say_json({"format": FORMAT, "results": [typical(runs).to_dict(file) for runs in columns]})
    else:
        say(f"{file}: {describe_reading(profile)}")
        say(f"k={settings['k']}, engine {settings['engine']}")
        say()
        shown = [_column(runs, columns) for runs in columns]
        header, *rows = ([label, *(column[label] for column in shown)] for label in shown[0])
        say_table(header, [row for row in rows if any(row[1:])])
        say(TIME_METHOD)
        if any(map(was_cut_short, columns)):
            say("A rule that the time limit cut short is not compared; give a longer --time-limit.")
        if repeat > 1:
            say("Intervals are 95% t-intervals on the logarithms. Other rows are of the run of median time.")
    if interrupted:
        raise SystemExit(130)


def _column(runs: list[Result], columns: list[list[Result]]) -> dict[str, str]:
    result = typical(runs)
    pruning, model, time = result.pruning, dict(result.model), mean_time(runs)
    status = "proved" if all(run.status == "optimal" for run in runs) else "NOT PROVED"
    if status != "proved" and not time.sign:
        status = "proved if true"
    refuted, first = is_refuted(result, [run for own in columns for run in own]), runs is columns[0]
    is_cut = was_cut_short(runs)
    ratio = None if first or refuted or is_cut or was_cut_short(columns[0]) else speed_up(columns[0], runs)
    cells = {
        "rule": pruning["rule"],
        "holds in": "NO MEDIAN" if refuted else holds_in(guarantee_of(pruning["rule"])),
        "status": "WRONG" if refuted else status,
        "distance": str(result.distance),
        "lower bound": str(result.lower_bound),
        "pairs fixed": f"{pruning['pairs_fixed']:,}",
        "share of pairs": percent(pruning["pairs_fixed"], pruning["pairs_total"]),
        "rounds": str(pruning["rounds"]),
        **{key.replace("_", " "): f"{model[key]:,}" for key in COUNTS},
        **{f"{phase} time": duration(result.seconds[phase]) for phase in TIMED},
        "solving time": signed(time, duration(time.value)),
        "time interval": interval(time, " ms", 1000),
        "speed-up": "baseline" if first else times_as_fast(ratio),
        "speed-up interval": interval(ratio, "×"),
    }
    return cells | dict.fromkeys(MEASURES, CUT_SHORT) | {"time interval": ""} if is_cut else cells
