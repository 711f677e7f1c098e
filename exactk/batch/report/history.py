"""Which of the runs in some logs count: every repeat, and nothing that a later run replaced."""

import json
import os
from collections.abc import Sequence
from typing import Any, NamedTuple

from exactk.batch.report.runs import KINDS, Run, run_of
from exactk.io.runlog import read_records
from exactk.prune.table import BACKBONE
from exactk.runtime.text import counted, listing


class History(NamedTuple):
    runs: list[Run]
    # Pairs of runs that contradict each other, replaced runs included.
    disagreements: list[tuple[Run, Run]]
    # A sentence on each kind of run that was left out, other than a failure that was retried.
    omissions: list[str]


def read_history(logs: Sequence[str], folders: bool = True) -> History:
    """Without ``folders``, files and logs go by their names."""
    everything, seen, undated = list[Run](), set[int](), 0
    by_key: dict[Any, list[Run]] = {}
    for log in logs:
        for number, record in read_records(log):
            # One record may stand in two logs, if one is a copy or holds the other.
            if record["kind"] not in KINDS or (text := hash(json.dumps(record))) in seen:
                continue
            seen.add(text)
            everything.append(run := run_of(record, log, number))
            earlier = by_key.setdefault(
                str(record.get("key") or (run.instance, run.question, run.variant)), []
            )
            if earlier and "run" not in record and "settings" not in record:
                undated += bool(earlier.pop())  # Nothing says that the two had the same settings.
            elif earlier and _replaces(run, earlier[-1], record.get("run")):
                earlier.pop()
            earlier.append(run)
    # A failure is history once the file was mended, or read in another way, and run again.
    newest = {(run.file, run.question, run.variant): run.instance for run in everything}
    runs = [
        run
        for own in by_key.values()
        for run in own
        if run.outcome != "failed" or newest[run.file, run.question, run.variant] == run.instance
    ]
    content = {
        run.source: run.instance[1] for run in sorted(everything, key=lambda run: run.date) if run.source
    }
    outdated = [run for run in runs if run.source and run.instance[1] != content[run.source]]
    runs = [run for run in runs if not run.source or run.instance[1] == content[run.source]]
    _mark_backbones(runs)
    _mark_refuted(everything)
    if not folders:
        _drop_folders(everything, logs)
    omissions = []
    if edited := sorted({run.file for run in outdated if run.outcome != "failed"}):
        count = counted(sum(run.outcome != "failed" for run in outdated), "run")
        omissions.append(f"Left out: {count} of earlier versions of {listing(edited, 3)}.")
    if undated:
        omissions.append(f"Left out: {counted(undated, 'run')} logged without settings, and then done again.")
    return History(runs, _disagreements(everything), omissions)


def _replaces(run: Run, earlier: Run, batch: dict[str, Any] | None) -> bool:
    """A retry does. Logs from before there was a mark for that have retries only within one log."""
    if earlier.finished or batch is None:
        return False
    return earlier.outcome == "failed" or batch.get("retry", run.log == earlier.log)


def _mark_backbones(runs: Sequence[Run]) -> None:
    def problem(run: Run) -> tuple[Any, ...]:
        return run.instance, run.question._replace(prune_only=True)

    sizes = {problem(run): run.pairs_fixed for run in runs if run.variant.rule == BACKBONE and run.finished}
    for run in runs:
        run.pairs_in_backbone = sizes.get(problem(run))


def _by_problem(runs: Sequence[Run]) -> list[tuple[list[Run], Run]]:
    """The solves of each problem, and the one of them with the least distance."""
    problems: dict[str, list[Run]] = {}
    for run in runs:
        if run.distance is not None:
            problems.setdefault(run.problem, []).append(run)
    return [(same, min(same, key=lambda run: run.distance or 0)) for same in problems.values()]


def _mark_refuted(runs: Sequence[Run]) -> None:
    for same, best in _by_problem(runs):
        for run in same:
            run.refuted = (run.conditional_bound or 0) > (best.distance or 0)


def _disagreements(runs: Sequence[Run]) -> list[tuple[Run, Run]]:
    """For each problem with a bound above a distance: the run with that bound, and the one below it."""
    extremes = ((max(same, key=lambda run: run.lower_bound or 0), best) for same, best in _by_problem(runs))
    return [(high, low) for high, low in extremes if (high.lower_bound or 0) > (low.distance or 0)]


def _drop_folders(runs: Sequence[Run], logs: Sequence[str]) -> None:
    """Files that share a name are numbered in the order of their paths."""
    namesakes: dict[str, list[str]] = {}
    for path in sorted({*logs, *(run.path for run in runs)}):
        namesakes.setdefault(os.path.basename(path.rstrip("/")), []).append(path)
    names = {
        path: f"{name} ({number})" if len(paths) > 1 else name
        for name, paths in namesakes.items()
        for number, path in enumerate(paths, 1)
    }
    for run in runs:
        run.file, run.log = names[run.path], names[run.log]
        run.error = run.error and run.error.replace(run.path, run.file)
        run.warnings = [warning.replace(run.path, run.file) for warning in run.warnings]
