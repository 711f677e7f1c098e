"""``exactk batch``"""

import os
import re
import time
from collections.abc import Sequence
from contextlib import closing
from typing import Any

import click

from exactk.batch.runner import Batch
from exactk.batch.settings import batch_settings
from exactk.batch.walk import find_instances, in_groups, suspects_in
from exactk.cli import options
from exactk.cli.files import checked_outputs, force_option, note_inputs, paths_argument
from exactk.cli.progress import Display
from exactk.cli.reading import is_named_by_flag, reading_options
from exactk.cli.terminal import complain, say, say_json, say_table
from exactk.core.records import FORMAT
from exactk.io.names import aliases
from exactk.io.runlog import OUTCOMES, RunLog
from exactk.runtime.errors import InputError
from exactk.runtime.pool import open_pool
from exactk.runtime.text import counted, duration
from exactk.runtime.threads import cores

FAILURES_SHOWN = 10
_UNITS = {"k": 2**10, "": 2**20, "m": 2**20, "g": 2**30, "t": 2**40}


def _size(ctx: click.Context, parameter: click.Parameter, text: str | None) -> int | None:
    if text is None:
        return None
    found = re.fullmatch(r"(\d{1,15}(?:\.\d+)?) ?(?:([kmgt])(?:i?b)?)?", text.strip().lower())
    if not found or not float(found[1]):
        raise click.BadParameter("give a size such as 800M or 4G")
    return round(float(found[1]) * _UNITS[found[2] or ""])


@click.command("batch")
@paths_argument("sources", "DIR_OR_FILE...")
@click.option(
    "--out", required=True, type=click.Path(dir_okay=False), metavar="RUNS.jsonl", help="The run log."
)
@click.option("--glob", "globs", multiple=True, metavar="PATTERN", help="Only such files. Repeatable.")
@click.option(
    "--prune",
    "rules",
    multiple=True,
    metavar="RULE",
    callback=options.rule_files,
    help="Repeat to compare.  [default: auto]",
)
@click.option("--prune-only", is_flag=True, help="Count the pairs that each rule fixes, and solve nothing.")
@click.option(
    "--proofs", type=click.Path(file_okay=False), metavar="DIR", help="Write each run's proof there."
)
@options.name_votes
@force_option
@click.option("--explain", is_flag=True, help="Put the margins of each result in the log too.")
@options.rivals(None)
@click.option("--repeat", type=options.POSITIVE, default=1, metavar="N", help="Do each run N times.")
@click.option("--retry", is_flag=True, help="Take the failed and unproved runs again.")
@click.option("--jobs", type=options.POSITIVE, metavar="N", help="Runs at once.  [default: cores / workers]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@click.option("--workers", type=options.POSITIVE, default=1, show_default=True, help="Threads for one run.")
@click.option("--memory-limit", callback=_size, metavar="SIZE", help="For each job, such as 800M or 4G.")
@options.time_limit(60.0)
@click.option(
    "-k", type=click.IntRange(min=2), multiple=True, default=[3], show_default=True, help="Repeat to compare."
)
@options.solving(defaults=False)
@options.before
@options.unranked
@options.max_rounds
@options.by
@options.as_json
@reading_options
def command(
    sources: Sequence[str],
    out: str,
    globs: Sequence[str],
    rules: Sequence[str],
    proofs: str | None,
    force: bool,
    retry: bool,
    jobs: int | None,
    scheduler: str | None,
    workers: int,
    memory_limit: int | None,
    by: str | None,
    as_json: bool,
    **asked: Any,
) -> None:
    """Solve every vote file in these folders under each rule. The same command again resumes.

    With several rules the defaults are --engine cpsat --ties skip, so that only the rule changes.
    With --proofs, that engine is lp.
    """
    if jobs is not None and scheduler is not None:
        raise InputError("a cluster does one run for each thread of its workers; leave out --jobs")
    if asked["rivals"] is not None and not asked["explain"]:
        raise InputError("--rivals is about explanations; give --explain too")
    began, interrupted = time.perf_counter(), False
    if by is not None:
        asked["reading"]["by"] = by
    checked_outputs([], out)
    instances = files = [one for one in find_instances(sources, globs, out) if not is_named_by_flag(one.file)]
    if aliases.is_unwritten(asked["reading"].get("aliases")):
        aliases.write_and_stop(asked["reading"]["aliases"], suspects_in(files, asked["reading"]))
    settings = batch_settings(rules, workers=workers, proof=proofs is not None, **asked)
    if by is not None:
        instances = [one for file in files for one in in_groups(file, settings[0].read_options)]
    if proofs is not None:
        os.makedirs(proofs, exist_ok=True)
    with closing(RunLog(out)) as log:
        log.claim()
        batch = Batch(log, instances, settings, memory_limit=memory_limit, retry=retry, proofs=proofs)
        if batch.proof_paths:
            note_inputs(instance.file for instance in files)
        outputs = checked_outputs([(path, "a proof") for path in batch.proof_paths], out, force)
        try:
            if batch.pending:
                pool = open_pool(jobs or max(1, cores() // workers), scheduler)
                with closing(pool), Display("", len(instances) * len(settings), batch.skipped) as display:
                    for _ in batch.run(pool, outputs):
                        display.advance(1, _in_words(batch))
        except KeyboardInterrupt:
            interrupted = True
    total = batch.total()
    if as_json:
        counts = {name: total[name] for name in OUTCOMES}
        sizes = {"files": len(files), "runs": len(instances) * len(settings), "skipped": batch.skipped}
        say_json({"format": FORMAT, **sizes, **counts})
    else:
        _summarise(batch, len(files), time.perf_counter() - began)
    if interrupted:
        complain("interrupted; the same command again does the rest")
        raise SystemExit(130)
    if total["failed"]:
        raise SystemExit(1)


def _summarise(batch: Batch, files: int, seconds: float) -> None:
    total, outcomes = batch.total(), _outcomes(batch)
    say(f"{counted(files, 'file')}, {counted(total.total(), 'run')}: {_in_words(batch)}")
    if len(batch.counts) > 1:
        rows = [[rule, *(f"{counts[name]:,}" for name in outcomes)] for rule, counts in batch.counts.items()]
        say_table(["rule", *outcomes], rows)
    say(
        f"{total.total() - batch.skipped:,} done in {duration(seconds)}, "
        f"{batch.skipped:,} skipped as already in {batch.log.path}"
    )
    faults = list(dict.fromkeys(_fault(*failure) for failure in sorted(batch.failures)))
    for fault in faults[:FAILURES_SHOWN]:
        complain(f"failed: {fault}")
    if len(faults) > FAILURES_SHOWN:
        complain(f"and {len(faults) - FAILURES_SHOWN:,} more, which exactk report lists")
    if batch.cut_short:
        say(f"Time cut the rule short in {counted(batch.cut_short, 'run')}, which --retry takes again")
    if batch.warned:
        complain(f"warning: {counted(len(batch.warned), 'file')} had warnings, which exactk report lists")
    if batch.skipped and (total["failed"] or total["unproved"]):
        say("--retry takes the failed and unproved runs again")


def _fault(file: str, rule: str, message: str) -> str:
    return message if message.startswith(file) else f"{file} under {rule}: {message}"


def _in_words(batch: Batch) -> str:
    total = batch.total()
    return ", ".join(f"{total[name]:,} {name}" for name in _outcomes(batch))


def _outcomes(batch: Batch) -> list[str]:
    usual, total = ("proved", "unproved", "failed") if batch.solving else ("pruned", "failed"), batch.total()
    return [name for name in OUTCOMES if name in usual or total[name]]
