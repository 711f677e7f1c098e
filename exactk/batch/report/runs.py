"""A run: its flat row, and what tells which other runs it may be compared with."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import Any, NamedTuple

from exactk.batch.report.rows import EFFORTS, TIMES, Row, group_in, percentage, row_of, settings_in
from exactk.core.anonymity import anonymous, anonymous_flags
from exactk.core.records import Record
from exactk.runtime.errors import InputError

# The settings that a question, an instance or a rule holds, and those that make no difference.
_NOT_OF_A_VARIANT = {
    *("k", "unranked", "before", "prune_only", "reading", "rule", "rule_sha256"),
    *("repeat", "name_votes"),
}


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
    row: Row
    instance: InstanceKey
    question: Question
    variant: Variant
    log: str  # empty if it is in none
    line: int
    path: str  # as the log has it, even where the row shows only the file's name
    # What the runs of all versions of one file share. None where the content is unknown, or was piped.
    source: tuple[Any, ...] | None
    version: str
    date: str
    # One for each repeat that it stands for: the solving time that it is charged, and its set-up in words.
    times: list[float]
    set_ups: list[str]
    drawn_sizes: tuple[int, int]  # the alternatives and votes that a random election was drawn with, or 0
    # What only a solve has, and a row does not.
    problem: tuple[str, ...] = ()
    conditional_bound: int = 0
    ranking_hash: int = 0
    distance_by_k: Mapping[int, int] = field(default_factory=dict)

    @property
    def failed(self) -> bool:
        return bool(self.row["status"] == "failed")

    @property
    def finished(self) -> bool:
        return _is_finished(self.row)

    @property
    def cut_short(self) -> bool:
        """Whether time ran out within its rule. Neither its share nor its time then says much of that."""
        return self.row["pruning_complete"] is False

    @property
    def measured(self) -> bool:
        """Whether its share is a measure of its rule. That of a backbone that is not settled is none."""
        has_share = self.finished if self.question.prune_only else not self.failed
        return has_share and not self.cut_short

    @property
    def percent_in_backbone(self) -> float:
        return percentage(self.row["pairs_in_backbone"], self.row["pairs_total"])


def merged(repeats: Sequence[Run]) -> Run:
    """The one that went worst, with the mean seconds and effort of all."""
    if len(repeats) == 1:
        return repeats[0]
    worst = max(repeats, key=lambda run: (run.failed, run.cut_short, not run.finished, run.row["refuted"]))
    means = {
        column: fmean([run.row[column] or 0 for run in repeats])
        for column in (*TIMES, "seconds_explain", *EFFORTS)
        if worst.row[column] is not None
    }
    return replace(
        worst,
        row=worst.row | means,
        times=[time for run in repeats for time in run.times],
        set_ups=[set_up for run in repeats for set_up in run.set_ups],
    )


def run_of(record: Record, log: str = "", line: int = 0, for_others: bool = False) -> Run:
    """Logs of version 0.5 and before may quote the votes, which a report ``for_others`` must not."""
    try:
        run = _run(record, row_of(anonymous(record) if for_others else record), log, line)
        hash((run.instance, run.question, run.variant))
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        fault = f"has no {error}" if isinstance(error, KeyError) else f"holds a wrong value ({error})"
        raise InputError(f"{log}, line {line}: this record {fault}; mend or delete the line") from None
    return run


def _run(record: Record, row: Row, log: str, line: int) -> Run:
    settings, batch = settings_in(record), record.get("run") or {}
    election = record.get("problem", {}).get("profile_hash")
    if batch:
        flags = json.dumps(anonymous_flags(settings.get("reading")), sort_keys=True)
        instance = InstanceKey(batch["path"], batch["sha256"], flags, election)
    else:
        instance = InstanceKey(row["file"], election, "", election)
    others = tuple(sorted(item for item in settings.items() if item[0] not in _NOT_OF_A_VARIANT))
    source = (f"{record['file']}{group_in(record)}", instance.flags, *record.get("files", ()))
    drawn = batch.get("drawn")
    run = Run(
        row,
        instance,
        Question(bool(settings.get("prune_only")), row["k"], row["unranked"], tuple(row["before"])),
        Variant(row["rule"], others, row["requested"], str(settings.get("rule_sha256", ""))),
        log,
        line,
        path=row["file"],
        source=source if instance.content and record["file"] != "-" else None,
        version=str(record.get("versions", {}).get("exactk")),
        date=str(record.get("finished", "")),
        times=[_charged_time(record, row)],
        set_ups=[_set_up(record)],
        drawn_sizes=(int(drawn["alternatives"]), int(drawn["votes"])) if drawn else (0, 0),
    )
    if record["kind"] == "solve":
        run.problem = tuple(
            str(record["problem"][key]) for key in ("profile_hash", "k", "unranked", "before")
        )
        run.ranking_hash = _ranking_hash(record)
        run.conditional_bound = int(record["conditional"]["lower_bound"]) if record.get("conditional") else 0
        run.distance_by_k = {int(k): int(score) for k, score in record.get("distance_by_k", {}).items()}
    return run


def _is_finished(row: Row) -> bool:
    return row["status"] in ("proved", "conditional", "pruned")


def _charged_time(record: Record, row: Row) -> float:
    """A run that is unfinished is charged all that its limit allowed, unless Ctrl-C took that from it."""
    spent: float = row["seconds_total"] if row["status"] == "failed" else row["seconds_solving"]
    limit = float(row["time_limit"] or 0)
    if _is_finished(row) or record.get("interrupted"):
        return spent
    return max(spent, limit - (row["seconds_read"] or 0.0) - (row["seconds_tally"] or 0.0))


def _ranking_hash(record: Record) -> int:
    """By the names, since versions differ in how they number them. Only declared ones can share a name."""
    names = tuple(map(str, record["ranking"]))
    return hash(names if len(set(names)) == len(names) else tuple(record["ranking_ids"]))


def _set_up(record: Record) -> str:
    parts = [f"exactk {record.get('versions', {}).get('exactk', 'of unknown version')}"]
    if hardware := record.get("hardware"):
        parts.append(f"{hardware['cpu']}, {hardware['cores']} cores, {hardware['memory'] / 2**30:.0f} GB")
    if "run" in record:
        parts.append(f"--workers {record['run']['workers']}")
    return "; ".join(parts)
