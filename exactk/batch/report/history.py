"""Which of the runs in some logs count: every repeat, and nothing that a later run replaced."""

import os
from collections import Counter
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


def read_history(logs: Sequence[str], folders: bool = True, for_others: bool = False) -> History:
    """Without ``folders``, files and logs go by their names."""
    everything, seen, left_out = list[Run](), set[object](), Counter[str]()
    by_key: dict[str, list[Run]] = {}
    for log in logs:
        for number, record in read_records(log):
            if record["kind"] not in KINDS:
                continue
            run = run_of(record, log, number, for_others)
            key = str(record.get("key") or (run.instance, run.question, run.variant))
            # One record may stand in two logs, if one is a copy or holds the other.
            if (same := (key, run.date, run.outcome, run.distance, *run.seconds.values())) in seen:
                continue
            seen.add(same)
            everything.append(run)
            earlier = by_key.setdefault(key, [])
            if earlier and _is_read_anew(run, earlier[-1]):
                left_out["of files that are now read in another way"] += len(earlier)
                earlier.clear()
            elif earlier and not record.keys() & {"run", "settings"}:
                left_out["logged without settings, and then done again"] += bool(earlier.pop())
            elif earlier and _replaces(run, earlier[-1], record.get("run")):
                left_out["that failed, and that a later log has again"] += earlier.pop().log != log
            earlier.append(run)
    _fill_in_elections(everything)
    runs, outdated = _current([run for own in by_key.values() for run in own], everything)
    _mark_backbones(runs)
    _mark_refuted(everything)
    if not folders:
        _drop_folders(everything, logs)
    left_out[f"of earlier versions of {listing(sorted({run.file for run in outdated}), 3)}"] = len(outdated)
    omissions = [f"Left out: {counted(count, 'run')} {why}." for why, count in left_out.items() if count]
    return History(runs, _disagreements(everything), omissions)


def _is_read_anew(run: Run, earlier: Run) -> bool:
    """Whether another version, given the same file and flags, read another election or refused it."""
    if run.version == earlier.version or earlier.instance.election is None:
        return False
    if run.instance.election is None:
        return run.cause == "input"
    return (run.instance, run.question) != (earlier.instance, earlier.question)


def _fill_in_elections(runs: Sequence[Run]) -> None:
    """A failed run does not say what it read, and goes with the last one of its file and flags that does."""
    read = {run.instance._replace(election=None): run.instance for run in runs if run.instance.election}
    for run in runs:
        run.instance = read.get(run.instance, run.instance)


def _current(runs: Sequence[Run], everything: Sequence[Run]) -> tuple[list[Run], list[Run]]:
    """Those of each file's latest content, and the others.

    A failure is in neither once the file was mended, or read in another way, and run again.
    """
    newest = {(run.file, run.question, run.variant): run.instance for run in everything}
    content = {run.source: run.instance.content for run in sorted(everything, key=lambda run: run.date)}
    current, outdated = list[Run](), list[Run]()
    for run in runs:
        if run.outcome != "failed" or newest[run.file, run.question, run.variant] == run.instance:
            (outdated if run.source and run.instance.content != content[run.source] else current).append(run)
    return current, outdated


def _replaces(run: Run, earlier: Run, batch: dict[str, Any] | None) -> bool:
    """A retry does. Logs from before there was a mark for that have retries only within one log."""
    if (earlier.finished and not earlier.cut_short) or batch is None:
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
