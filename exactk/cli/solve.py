"""``exactk solve``"""

from dataclasses import replace
from typing import Any

import click

from exactk.api import load_and_solve
from exactk.cli import options
from exactk.cli.progress import live_progress
from exactk.cli.reading import reading_options
from exactk.cli.terminal import say, say_json
from exactk.io import read
from exactk.io.runlog import append_records
from exactk.render.result_text import describe
from exactk.runtime import clock
from exactk.runtime.errors import Interrupted


@click.command("solve")
@options.file
@options.k
@click.option("--prune", default="auto", show_default=True, metavar="RULE", help="A rule, or a chain a+b.")
@options.engine("auto")
@options.time_limit()
@options.workers
@options.ties("auto")
@click.option(
    "--tie-order", metavar='"A > B"', help="The order that picks among medians, or: declared, name."
)
@click.option("--all", "all_medians", is_flag=True, help="List all medians.")
@click.option(
    "--limit", type=options.POSITIVE, default=100, show_default=True, help="The most that --all lists."
)
@click.option(
    "--top", type=options.POSITIVE, metavar="N", help="Who is certain, and who possible, in the first N."
)
@options.before
@options.unranked
@options.max_rounds
@click.option("--write-model", metavar="OUT.mps", help="Write what pruning leaves as an integer programme.")
@options.log
@options.as_json
@reading_options
def command(file: str, reading: dict[str, Any], log: str | None, as_json: bool, **settings: Any) -> None:
    """Find a median of the votes in FILE (- for standard input), and prove it."""
    interrupted = False
    if model_path := settings.pop("write_model"):
        from exactk.model import mps

        mps.check_request(model_path, settings["k"])
    if log:
        append_records(log, [])  # a log that cannot be written should fail before a long run, not after
    imports = clock.since_start()
    try:
        with options.about(file), live_progress() as progress:
            result = load_and_solve(lambda: read(file, **reading), progress=progress, **settings)
    except Interrupted as stopped:
        result, interrupted = stopped.result, True
    result = replace(result, seconds={**result.seconds, "startup": result.seconds["startup"] + imports})
    if as_json:
        say_json(result.to_dict(file))
    else:
        for line in describe(result, file, settings["top"], interrupted):
            say(line)
    if log:
        append_records(log, [result.to_dict(file)])
    if interrupted:
        raise SystemExit(130)
    if model_path:
        mps.write_mps(model_path, result)
