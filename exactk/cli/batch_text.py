"""The summary that ``exactk batch`` ends with."""

from exactk.batch.runner import Batch
from exactk.cli.terminal import complain, say, say_table
from exactk.io.runlog import OUTCOMES
from exactk.runtime.text import counted, duration

FAILURES_SHOWN = 10


def summarise(batch: Batch, files: int, seconds: float) -> None:
    total, outcomes = batch.total(), _outcomes(batch)
    say(f"{counted(files, 'file')}, {counted(total.total(), 'run')}: {in_words(batch)}")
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


def in_words(batch: Batch) -> str:
    total = batch.total()
    return ", ".join(f"{total[name]:,} {name}" for name in _outcomes(batch))


def _outcomes(batch: Batch) -> list[str]:
    usual, total = ("proved", "unproved", "failed") if batch.solving else ("pruned", "failed"), batch.total()
    return [name for name in OUTCOMES if name in usual or total[name]]
