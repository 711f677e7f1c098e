"""The runs in run logs, as a report needs them."""

import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import Any, NamedTuple, TypeVar

from exactk.analysis.backbone import not_settled
from exactk.analysis.estimates import solving_time
from exactk.analysis.pruning import guarantee_alone, log10_reduction
from exactk.core.anonymity import anonymous, anonymous_flags, election_name
from exactk.core.records import Record
from exactk.io.runlog import outcome, warnings_in
from exactk.prune.chain import foreseen_name, guarantee_of, without_folders
from exactk.runtime.errors import InputError

T = TypeVar("T")

KINDS = ("solve", "prune", "error")
MODEL_SIZES = ("order_variables", "top_indicators", "constraints")
_NOT_VARIANT = (
    "rule",
    "rule_sha256",
    "k",
    "unranked",
    "before",
    "reading",
    "prune_only",
    "repeat",
    "name_votes",
)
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
        title = ", ".join([f"k={self.k}", reading, *self.before])
        return f"Pruning only, {title}" if self.prune_only else title


class Variant(NamedTuple):
    """A way to answer a question: the rule that ran, and the other settings that its record gives."""

    rule: str
    settings: tuple[tuple[str, Any], ...]
    requested: str  # without folders
    code: str  # the digest of a rule of the user's own


class InstanceKey(NamedTuple):
    """Runs are of the same votes if they share this."""

    name: str
    content: str | None  # its digest
    flags: str  # for reading it, with no label of a vote
    election: str | None  # the hash of the votes that were read. It tells apart flags that differ in a label.


@dataclass(slots=True)
class Run:
    log: str
    line: int
    file: str  # as the report shows it
    path: str  # as the log has it
    instance: InstanceKey
    question: Question
    variant: Variant
    outcome: str
    seconds: Mapping[str, float]
    version: str
    origin: str  # the version, the hardware and the threads, in words
    date: str
    # What the runs of all versions of one file share. None where the content is unknown, or was piped.
    source: tuple[Any, ...] | None
    drawn: Mapping[str, Any] | None
    time_limit: float = 0.0
    alternatives: int | None = None
    votes: int | None = None
    pairs_fixed: int | None = None
    pairs_total: int | None = None
    pruning_complete: bool | None = None
    explanation_complete: bool | None = None
    pairs_open: int | None = None
    pairs_in_backbone: int | None = None
    rounds: int | None = None
    log10_reduction: float | None = None
    problem: str = ""
    distance: int | None = None
    lower_bound: int | None = None
    conditional_bound: int | None = None
    refuted: bool = False  # whether another run passed that bound, or the rule gave a cycle
    first: str | None = None
    ranking: int | None = None  # its hash
    winners: Sequence[str] | None = None
    unique: bool | None = None
    condorcet_winner: str | None = None
    classical_winners: Sequence[str] | None = None
    nearest_rival: str | None = None
    distance_by_k: Mapping[int, int] = field(default_factory=dict)
    margins: Mapping[str, Span] = field(default_factory=dict)  # of the winner, and of the ranking
    model: Mapping[str, int] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    cause: str | None = None
    error: str | None = None
    repeats: Sequence["Run"] = ()  # those that it stands for, if several were merged

    @property
    def place(self) -> str:
        return f"{self.log}, line {self.line}"

    @property
    def finished(self) -> bool:
        return self.outcome in ("proved", "conditional", "pruned")

    @property
    def cut_short(self) -> bool:
        """Whether time ran out within its rule. Neither its share nor its time then says much of that."""
        return self.pruning_complete is False

    @property
    def measured(self) -> bool:
        """Whether its share is a measure of its rule."""
        has_share = self.finished or (self.outcome == "unproved" and not self.question.prune_only)
        return has_share and not self.cut_short

    @property
    def guarantee(self) -> str:
        return (guarantee_alone if self.question.prune_only else _guarantee)(self.variant.rule)

    @property
    def solving(self) -> float:
        return solving_time(self.seconds)

    @property
    def times(self) -> list[float]:
        """Each repeat's solving time. One that is unfinished is charged all that its limit allowed."""
        return [
            run.solving if run.finished else max(run.solving, run._allowed) for run in self.repeats or [self]
        ]

    @property
    def _allowed(self) -> float:
        spent = self.seconds["total"] if self.outcome == "failed" else 0.0
        return max(spent, self.time_limit - self.seconds.get("read", 0.0) - self.seconds.get("tally", 0.0))

    @property
    def percent_fixed(self) -> float | None:
        return None if self.pairs_fixed is None or self.cut_short else self.percent(self.pairs_fixed)

    @property
    def percent_in_backbone(self) -> float:
        return self.percent(self.pairs_in_backbone or 0)

    @property
    def percent_of_backbone(self) -> float | None:
        return (
            100 * (self.pairs_fixed or 0) / self.pairs_in_backbone
            if self.measured and self.pairs_in_backbone
            else None
        )

    def percent(self, pairs: int) -> float:
        return 100 * pairs / self.pairs_total if self.pairs_total else 100.0


def merged(repeats: Sequence[Run]) -> Run:
    """The one that went worst, with the mean seconds of all."""
    if len(repeats) == 1:
        return repeats[0]
    worst = max(
        repeats, key=lambda run: (run.outcome == "failed", run.cut_short, not run.finished, run.refuted)
    )
    seconds = {phase: fmean(run.seconds.get(phase, 0.0) for run in repeats) for phase in worst.seconds}
    return replace(worst, seconds=seconds, repeats=repeats)


def run_of(record: Record, log: str, line: int, for_others: bool) -> Run:
    """Logs of version 0.5 and before may quote the votes, which a report ``for_others`` must not."""
    try:
        run = _run(record, log, line, anonymous(record) if for_others else record)
        hash((run.instance, run.question, run.variant))
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        fault = f"has no {error}" if isinstance(error, KeyError) else f"holds a wrong value ({error})"
        raise InputError(f"{log}, line {line}: this record {fault}; mend or delete the line") from None
    return run


def _run(record: Record, log: str, line: int, shown: Record) -> Run:
    """Its error and its warnings are those of ``shown``."""
    kind, batch = record["kind"], record.get("run")
    group = f" [{str(record['group']).replace('/', ' ')}]" if "group" in record else ""
    file, election = election_name(record) + group, record.get("problem", {}).get("profile_hash")
    pruning = record["pruning"] if kind == "solve" else record
    if batch:
        asked = batch["settings"]
        flags = json.dumps(anonymous_flags(asked.get("reading")), sort_keys=True)
        instance = InstanceKey(batch["path"], batch["sha256"], flags, election)
        before = asked.get("before", ())
    else:
        asked = {
            "rule": pruning.get("requested", pruning["rule"]),
            **record.get("settings", {}),
            **record["problem"],
        }
        instance = InstanceKey(file, asked.pop("profile_hash"), "", election)
        before = [" > ".join(pair) for pair in asked["before"]]
    prune_only = kind == "prune" or bool(asked.get("prune_only"))
    question = Question(
        prune_only, int(asked["k"]), str(record.get("problem", asked)["unranked"]), tuple(map(str, before))
    )
    requested = without_folders(str(asked["rule"]))
    listing = bool(asked.get("all_medians") or asked.get("top"))
    rule = (
        pruning["rule"]
        if kind != "error"
        else foreseen_name(requested, question.k, listing or (prune_only and requested == "auto"))
    )
    settings = tuple(sorted(item for item in asked.items() if item[0] not in _NOT_VARIANT))
    source = (f"{record['file']}{group}", instance.flags, *record.get("files", ()))
    run = Run(
        *(log, line, file, file, instance, question),
        Variant(str(rule), settings, requested, str(asked.get("rule_sha256", ""))),
        outcome(record),
        seconds=_seconds(record["seconds"]),
        version=str(record.get("versions", {}).get("exactk")),
        origin=_origin(record),
        date=str(record.get("finished", "")),
        source=source if instance.content and record["file"] != "-" else None,
        drawn=_drawn(batch.get("drawn")) if batch else None,
        time_limit=float(asked.get("time_limit", 0.0)),
    )
    if kind == "error":
        run.cause, run.error, run.refuted = record.get("cause"), str(shown["error"]), "refuted" in record
        return run
    if kind == "prune" and record.get("complete") is False and "pairs_open" not in record:
        run.outcome, run.cause, run.error = "failed", "hang", "the time limit cut the rule short"
        return run
    run.alternatives, run.votes = int(record["alternatives"]), int(record["votes"])
    run.pairs_fixed, run.pairs_total = int(pruning["pairs_fixed"]), int(pruning["pairs_total"])
    run.warnings, run.rounds = list(map(str, warnings_in(shown))), int(pruning["rounds"])
    run.pairs_open, run.condorcet_winner = (
        _of(record, "pairs_open", int),
        _of(record, "condorcet_winner", str),
    )
    if run.pairs_open:
        run.warnings.append(not_settled(run.pairs_fixed, run.pairs_open))
    else:
        run.pruning_complete = _of(pruning, "complete", bool)
    if run.percent_fixed is not None and (kind == "solve" or record.get("log10_reduction") is not None):
        run.log10_reduction = log10_reduction(run.alternatives, run.percent_fixed / 100)
    if kind == "solve":
        run.problem = json.dumps(record["problem"], sort_keys=True)
        run.distance, run.lower_bound = int(record["distance"]), int(record["lower_bound"])
        run.conditional_bound = _of(record, "conditional", lambda own: int(own["lower_bound"]))
        run.first, run.ranking = str(record["ranking"][0]), _ranking_hash(record)
        run.explanation_complete = _of(record, "complete", bool)
        run.winners, run.classical_winners = (
            _of(record, key, lambda names: list(map(str, names))) for key in ("winners", "classical_winners")
        )
        run.unique, run.margins = record["unique"], _margins(record)
        run.nearest_rival = next((str(rival["name"]) for rival in _rivals(record) if rival["ballot"]), None)
        run.distance_by_k = {int(k): int(score) for k, score in record.get("distance_by_k", {}).items()}
        run.model = {size: int(record["model"][size]) for size in MODEL_SIZES}
    return run


def _ranking_hash(record: Record) -> int:
    """By the names, since versions differ in how they number them. Only declared ones can share a name."""
    names = tuple(map(str, record["ranking"]))
    return hash(names if len(set(names)) == len(names) else tuple(record["ranking_ids"]))


def _guarantee(rule: str) -> str:
    return guarantee_of(rule).value


def _of(record: Record, key: str, convert: Callable[[Any], T]) -> T | None:
    return None if record.get(key) is None else convert(record[key])


def _drawn(drawn: Record | None) -> Record | None:
    if drawn is None:
        return None
    float(drawn["model"].partition(":")[2] or 0)  # A plot has the parameter on an axis.
    sizes = {key: int(drawn[key]) for key in ("alternatives", "votes")}
    return {"model": drawn["model"], "truncate": _of(drawn, "truncate", str), **sizes}


def _rivals(record: Record) -> list[Record]:
    """The winner's. Those for the last of several seats answer another question."""
    return record.get("rivals", []) if record.get("seats", 1) == 1 else []


def _margins(record: Record) -> dict[str, Span]:
    found = {}
    for what, margins in (("winner", _rivals(record)), ("ranking", [record.get("ranking_margin")])):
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
    return seconds | {"total": seconds["total"] + seconds.get("explain", 0.0)}


def _origin(record: Record) -> str:
    parts = [f"exactk {record.get('versions', {}).get('exactk', 'of unknown version')}"]
    if hardware := record.get("hardware"):
        parts.append(f"{hardware['cpu']}, {hardware['cores']} cores, {hardware['memory'] / 2**30:.0f} GB")
    if "run" in record:
        parts.append(f"--workers {record['run']['workers']}")
    return "; ".join(parts)
