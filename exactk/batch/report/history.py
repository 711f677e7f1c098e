"""Which of the runs in some logs count, and what they show of each other."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from exactk.batch.report.rows import TIMES, Row, published
from exactk.batch.report.runs import Run, run_of
from exactk.core.records import Record
from exactk.io.runlog import read_records
from exactk.prune.table import BACKBONE
from exactk.runtime.errors import warn
from exactk.runtime.text import counted, listing

KINDS = ("solve", "prune", "error")
Path = str | os.PathLike[str]


class History(NamedTuple):
    runs: list[Run]
    # A sentence on each problem on which two runs contradict each other, replaced runs included.
    disagreements: list[str]
    # One on each rule of the user's own that proved false.
    refutations: list[str]
    # One on each kind of run that was left out, other than a failure that was retried.
    omissions: list[str]


def read_log(path: Path | Iterable[Path]) -> list[Row]:
    """A dictionary for each run that counts, ready for a data frame. docs/run-log.md lists the keys.

    ``path`` is a run log, or a list of them. A warning tells of any runs that are left out.
    """
    paths = [path] if isinstance(path, str | os.PathLike) else path
    history = read_history([os.fspath(each) for each in paths])
    for omission in history.omissions:
        warn(omission)
    return [published(run.row) for run in history.runs]


def read_history(logs: Sequence[str], folders: bool = True, for_others: bool = False) -> History:
    """Without ``folders``, files and logs go by their names. What is ``for_others`` quotes no votes."""
    everything, latest, left_out = _read(logs, for_others)
    _fill_in_elections(everything)
    runs, outdated = _current(latest, everything)
    if not folders:
        _drop_folders(everything, logs)
    if outdated:
        files = sorted({run.row["file"] for run in outdated})
        left_out[f"of earlier versions of {listing(files, 3)}"] = len(outdated)
    _number_repeats(runs)
    _mark_backbones(runs)
    disagreements = cross_check(everything)
    omissions = [f"Left out: {counted(count, 'run')} {why}." for why, count in left_out.items()]
    return History(runs, disagreements, refutations(runs), omissions)


def cross_check(runs: Sequence[Run]) -> list[str]:
    """Hold each bound against the best distance of its problem, and mark the rows of those that fail.

    A bound that rests on a user's rule refutes that rule. Any other is a disagreement, which is returned.
    """
    problems: dict[tuple[str, ...], list[Run]] = {}
    for run in runs:
        run.row["disagreement"] = False
        if run.problem:
            problems.setdefault(run.problem, []).append(run)
    disagreements = []
    for solves in problems.values():
        best = min(solves, key=lambda run: run.row["distance"])
        highest = max(solves, key=lambda run: run.row["lower_bound"])
        disagree = highest.row["lower_bound"] > best.row["distance"]
        for run in solves:
            run.row |= {"refuted": run.conditional_bound > best.row["distance"], "disagreement": disagree}
        if disagree:
            disagreements.append(_disagreement(highest, best))
    return disagreements


def refutations(runs: Iterable[Run]) -> list[str]:
    files: dict[str, set[str]] = {}
    for run in runs:
        if run.row["refuted"]:
            files.setdefault(run.variant.rule, set()).add(run.row["file"])
    return [
        f"{rule} is FALSE: it allows no median of {listing(sorted(files[rule]), 3)}."
        for rule in sorted(files)
    ]


def _disagreement(high: Run, low: Run) -> str:
    def place(run: Run) -> str:
        return f" ({run.log}, line {run.line})" if run.log else ""

    claim = "the distance" if high.finished else "a distance of at least"
    return (
        f"Runs disagree on {high.row['file']}: {high.variant.rule} proved {claim} {high.row['lower_bound']}"
        f"{place(high)}, but {low.variant.rule} found {low.row['distance']}{place(low)}."
    )


def _read(logs: Sequence[str], for_others: bool) -> tuple[list[Run], list[Run], Counter[str]]:
    """All runs, those that no later one of their key replaced, and how many were replaced for what reason."""
    everything, left_out = list[Run](), Counter[str]()
    by_key: dict[str, list[Run]] = {}
    for key, run, record in _distinct_runs(logs, for_others):
        everything.append(run)
        earlier = by_key.setdefault(key, [])
        if earlier and _is_read_anew(run, earlier[-1]):
            left_out["of files that are now read in another way"] += len(earlier)
            earlier.clear()
        elif earlier and "run" not in record and "settings" not in record:
            left_out["logged without settings, and then done again"] += 1
            earlier.pop()
        elif earlier and _is_retry(run, record, earlier[-1]):
            replaced = earlier.pop()
            if replaced.log != run.log:
                left_out["that failed, and that a later log has again"] += 1
        earlier.append(run)
    return everything, [run for own in by_key.values() for run in own], left_out


def _distinct_runs(logs: Sequence[str], for_others: bool) -> Iterator[tuple[str, Run, Record]]:
    """Each with its key. One record may stand in two logs, if one is a copy or holds the other."""
    seen = set()
    for log in logs:
        for line, record in read_records(log):
            if record["kind"] not in KINDS:
                continue
            run = run_of(record, log, line, for_others)
            key = str(record.get("key") or (run.instance, run.question, run.variant))
            fingerprint = (key, run.date, *(run.row[column] for column in ("status", "distance", *TIMES)))
            if fingerprint not in seen:
                seen.add(fingerprint)
                yield key, run, record


def _is_read_anew(run: Run, earlier: Run) -> bool:
    """Whether another version, given the same file and flags, read another election or refused it."""
    if run.version == earlier.version or earlier.instance.election is None:
        return False
    if run.instance.election is None:
        return bool(run.row["cause"] == "input")
    return (run.instance, run.question) != (earlier.instance, earlier.question)


def _is_retry(run: Run, record: Record, earlier: Run) -> bool:
    """Logs from before there was a mark for a retry have retries only within one log."""
    went_well = earlier.finished and not earlier.cut_short
    if went_well or "run" not in record:
        return False
    return earlier.failed or record["run"].get("retry", run.log == earlier.log)


def _fill_in_elections(runs: Sequence[Run]) -> None:
    """A failed run does not say what it read, and goes with the last one of its file and flags that does."""
    read = {run.instance._replace(election=None): run.instance for run in runs if run.instance.election}
    for run in runs:
        run.instance = read.get(run.instance, run.instance)


def _current(runs: Sequence[Run], everything: Sequence[Run]) -> tuple[list[Run], list[Run]]:
    """Those of each file's latest content, and the others.

    A failure is in neither once the file was mended, or read in another way, and run again.
    """
    newest = {(run.path, run.question, run.variant): run.instance for run in everything}
    content = {run.source: run.instance.content for run in sorted(everything, key=lambda run: run.date)}
    current, outdated = list[Run](), list[Run]()
    for run in runs:
        if run.failed and newest[run.path, run.question, run.variant] != run.instance:
            continue
        if run.source and run.instance.content != content[run.source]:
            outdated.append(run)
        else:
            current.append(run)
    return current, outdated


def _number_repeats(runs: Sequence[Run]) -> None:
    so_far = Counter[Any]()
    for run in runs:
        same = run.instance, run.question, run.variant
        so_far[same] += 1
        run.row["repeat"] = so_far[same]


def _mark_backbones(runs: Sequence[Run]) -> None:
    def problem(run: Run) -> tuple[Any, ...]:
        return run.instance, run.question._replace(prune_only=True)

    backbones = [run for run in runs if run.variant.rule == BACKBONE and run.finished]
    sizes = {problem(run): run.row["pairs_fixed"] for run in backbones}
    for run in runs:
        run.row["pairs_in_backbone"] = size = sizes.get(problem(run))
        if size and run.measured:
            run.row["percent_of_backbone"] = 100 * run.row["pairs_fixed"] / size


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
        row, name = run.row, names[run.path]
        run.log, row["file"] = names[run.log], name
        row["warnings"] = [warning.replace(run.path, name) for warning in row["warnings"]]
        if row["error"]:
            row["error"] = row["error"].replace(run.path, name)
