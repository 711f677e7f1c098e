"""The runs in run logs, as a report needs them."""

import json
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from exactk.analysis.pruning import log10_reduction
from exactk.core.records import Record
from exactk.io.runlog import outcome, read_records, warnings_in
from exactk.runtime.errors import InputError

KINDS = ("solve", "prune", "error")
MODEL_SIZES = ("order_variables", "top_indicators", "constraints")
_NOT_VARIANT = ("rule", "k", "unranked", "before", "reading", "prune_only")
# The fewest and the most added ballots that a margin can be.
Span = tuple[float, float]


class Question(NamedTuple):
    """Runs are compared only if they share this."""

    prune_only: bool
    k: int
    unranked: str
    before: tuple[str, ...]

    @property
    def title(self) -> str:
        reading = "unranked tied last" if self.unranked == "last" else "unranked ignored"
        return "Pruning only, " * self.prune_only + ", ".join([f"k={self.k}", reading, *self.before])


class Variant(NamedTuple):
    """A way to answer a question: a rule, and the other settings that its record gives."""

    rule: str
    settings: tuple[tuple[str, Any], ...]


@dataclass(slots=True)
class Run:
    place: str  # the log and the line
    file: str  # as the report shows it
    path: str  # as the log has it
    instance: tuple[Any, ...]
    question: Question
    variant: Variant
    outcome: str
    seconds: Mapping[str, float]
    origin: str  # the version, the hardware and the threads, in words
    time_limit: float = 0.0
    alternatives: int | None = None
    votes: int | None = None
    pairs_fixed: int | None = None
    pairs_total: int | None = None
    rounds: int | None = None
    log10_reduction: float | None = None
    problem: str = ""
    distance: int | None = None
    lower_bound: int | None = None
    first: str | None = None
    ranking: int | None = None  # its hash
    winners: Sequence[str] | None = None
    unique: bool | None = None
    distance_by_k: Mapping[int, int] = field(default_factory=dict)
    margins: Mapping[str, Span] = field(default_factory=dict)  # of the winner, and of the ranking
    model: Mapping[str, int] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    cause: str | None = None
    error: str | None = None

    @property
    def finished(self) -> bool:
        return self.outcome in ("proved", "pruned")

    @property
    def charged(self) -> float:
        """Its time; for an unfinished run, less than finishing takes. To give up early earns nothing."""
        return max(self.seconds["total"], 0.0 if self.finished else self.time_limit)

    @property
    def percent_fixed(self) -> float | None:
        if self.pairs_fixed is None:
            return None
        return 100 * self.pairs_fixed / self.pairs_total if self.pairs_total else 100.0


def read_runs(logs: Sequence[str], folders: bool = True) -> tuple[list[Run], list[tuple[Run, Run]]]:
    """The runs that count, and the pairs of runs that contradict each other, replaced runs included.

    Without ``folders``, files and logs go by their names.
    """
    everything, last = [], dict[Any, Run]()
    for log in logs:
        for number, record in read_records(log):
            if record["kind"] in KINDS:
                everything.append(run := _checked(record, f"{log}, line {number}"))
                last[str(record.get("key") or (run.instance, run.question, run.variant))] = run
    if not last:
        raise InputError(f"there are no runs in {', '.join(logs)}; fill a log with batch or --log")
    # A failure is history once the file was mended, or read in another way, and run again.
    newest = {(run.file, run.question, run.variant): run for run in everything}
    runs = [r for r in last.values() if r.outcome != "failed" or newest[r.file, r.question, r.variant] is r]
    if not folders:
        _drop_folders(everything, logs)
    return runs, _disagreements(everything)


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
        log, _, line = run.place.rpartition(", ")
        run.file, run.place = names[run.path], f"{names[log]}, {line}"
        run.error = run.error and run.error.replace(run.path, run.file)
        run.warnings = [warning.replace(run.path, run.file) for warning in run.warnings]


def _disagreements(runs: Sequence[Run]) -> list[tuple[Run, Run]]:
    """For each problem with a bound above a distance: the run with that bound, and the one below it."""
    problems: dict[str, list[Run]] = {}
    for run in runs:
        if run.distance is not None:
            problems.setdefault(run.problem, []).append(run)
    extremes = (
        (max(same, key=lambda run: run.lower_bound or 0), min(same, key=lambda run: run.distance or 0))
        for same in problems.values()
    )
    return [(high, low) for high, low in extremes if (high.lower_bound or 0) > (low.distance or 0)]


def _checked(record: Record, place: str) -> Run:
    try:
        run = _run(record, place)
        hash((run.instance, run.question, run.variant))
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        fault = f"has no {error}" if isinstance(error, KeyError) else f"holds a wrong value ({error})"
        raise InputError(f"{place}: this record {fault}; mend or delete the line") from None
    return run


def _run(record: Record, place: str) -> Run:
    file, kind, batch = str(record["file"]), record["kind"], record.get("run")
    if "group" in record:
        file += f" [{str(record['group']).replace('/', ' ')}]"
    if batch:
        asked = batch["settings"]
        instance = (batch["path"], batch["sha256"], json.dumps(asked.get("reading"), sort_keys=True))
        before, rule = asked.get("before", ()), asked["rule"]
        settings = tuple(sorted(item for item in asked.items() if item[0] not in _NOT_VARIANT))
    else:
        asked = record["problem"]
        instance = (file, asked["profile_hash"], "")
        before, settings = [" > ".join(pair) for pair in asked["before"]], ()
        rule = record["pruning"]["requested"] if kind == "solve" else record["rule"]
    prune_only = kind == "prune" or bool(asked.get("prune_only"))
    question = Question(
        prune_only, int(asked["k"]), str(record.get("problem", asked)["unranked"]), tuple(map(str, before))
    )
    run = Run(
        *(place, file, file, instance, question, Variant(str(rule), settings), outcome(record)),
        seconds=_seconds(record["seconds"]),
        origin=_origin(record),
        time_limit=float(asked.get("time_limit", 0.0)),
    )
    if kind == "error":
        run.cause, run.error = record.get("cause"), str(record["error"])
        return run
    if record.get("complete") is False:  # A share that was cut short is no measure of its rule.
        run.outcome, run.cause, run.error = "failed", "hang", "the time limit cut the rule short"
        return run
    pruning = record["pruning"] if kind == "solve" else record
    run.alternatives, run.votes = int(record["alternatives"]), int(record["votes"])
    run.pairs_fixed, run.pairs_total = int(pruning["pairs_fixed"]), int(pruning["pairs_total"])
    run.warnings, run.rounds = list(map(str, warnings_in(record))), int(pruning["rounds"])
    if kind == "solve" or record.get("log10_reduction") is not None:
        run.log10_reduction = log10_reduction(run.alternatives, (run.percent_fixed or 0) / 100)
    if kind == "solve":
        run.problem = json.dumps(record["problem"], sort_keys=True)
        run.distance, run.lower_bound = int(record["distance"]), int(record["lower_bound"])
        run.first, run.ranking = str(record["ranking"][0]), hash(tuple(record["ranking_ids"]))
        run.winners = None if record["winners"] is None else list(map(str, record["winners"]))
        run.unique, run.margins = record["unique"], _margins(record)
        run.distance_by_k = {int(k): int(score) for k, score in record.get("distance_by_k", {}).items()}
        run.model = {size: int(record["model"][size]) for size in MODEL_SIZES}
    return run


def _margins(record: Record) -> dict[str, Span]:
    found = {}
    for what, margins in (("winner", record.get("rivals", ())), ("ranking", [record.get("ranking_margin")])):
        if able := [margin for margin in margins if margin and margin["ballots_at_least"] is not None]:
            most = (margin["ballots_at_most"] for margin in able)
            least = min(float(margin["ballots_at_least"]) for margin in able)
            found[what] = least, min(math.inf if each is None else float(each) for each in most)
    return found


def _seconds(given: Mapping[str, float] | float) -> dict[str, float]:
    if isinstance(given, int | float):  # as in a prune record
        given = {"prune": given, "total": given}
    seconds = {phase: float(given[phase]) for phase in ("total", *given)}
    if not all(-1e-6 <= value < math.inf for value in seconds.values()):
        raise ValueError("a time that is negative or not finite")
    return seconds


def _origin(record: Record) -> str:
    parts = [f"exactk {record.get('versions', {}).get('exactk', 'of unknown version')}"]
    if hardware := record.get("hardware"):
        parts.append(f"{hardware['cpu']}, {hardware['cores']} cores, {hardware['memory'] / 2**30:.0f} GB")
    if "run" in record:
        parts.append(f"--workers {record['run']['workers']}")
    return "; ".join(parts)
