"""One flat row for each run, for a data frame or a CSV file."""

import os
from collections import Counter
from collections.abc import Iterable
from typing import Any

from exactk.batch.report.history import History, read_history
from exactk.batch.report.runs import MODEL_SIZES, Run
from exactk.runtime.errors import warn
from exactk.solving.result import PHASES

Path = str | os.PathLike[str]


def read_log(path: Path | Iterable[Path]) -> list[dict[str, Any]]:
    """A dictionary for each run that counts, in one log or several. docs/run-log.md lists the keys."""
    history = read_history(
        [os.fspath(log) for log in ([path] if isinstance(path, str | os.PathLike) else path)]
    )
    for omission in history.omissions:
        warn(omission)
    return flat_rows(history)


def flat_rows(history: History) -> list[dict[str, Any]]:
    disputed, times, rows = {high.problem for high, _ in history.disagreements}, Counter[Any](), []
    for run in history.runs:
        times[same := (run.instance, run.question, run.variant)] += 1
        rows.append(_row(run, run.problem in disputed, times[same]))
    return rows


def _row(run: Run, disputed: bool, repeat: int) -> dict[str, Any]:
    settings, share = dict(run.variant.settings), run.percent_of_backbone
    margins = {
        f"{what}_ballots_at_{end}": None
        if (ballots := run.margins.get(what, (None, None))[i]) == float("inf")
        else ballots
        for what in ("winner", "ranking")
        for i, end in enumerate(("least", "most"))
    }
    return {
        "file": run.file,
        "rule": run.variant.rule,
        "status": run.outcome,
        "k": run.question.k,
        "unranked": run.question.unranked,
        "before": "; ".join(run.question.before),
        **{name: settings.get(name) for name in ("engine", "ties", "time_limit", "max_rounds")},
        **{
            name: getattr(run, name) for name in ("alternatives", "votes", "distance", "lower_bound", "first")
        },
        "pairs_fixed": run.pairs_fixed,
        "pairs_total": run.pairs_total,
        "percent_fixed": _rounded(run.percent_fixed, 4),
        **{size: run.model.get(size) for size in MODEL_SIZES},
        **{f"seconds_{phase}": _rounded(run.seconds.get(phase), 6) for phase in (*PHASES, "total")},
        "cause": run.cause,
        "error": run.error,
        "disagreement": disputed,
        "rounds": run.rounds,
        "log10_reduction": _rounded(run.log10_reduction, 4),
        "winners": _joined(run.winners),
        "unique": run.unique,
        "requested": run.variant.requested,
        "guarantee": run.guarantee,
        "refuted": run.refuted,
        "repeat": repeat,
        "model": run.drawn and run.drawn["model"],
        "truncate": run.drawn and run.drawn["truncate"],
        "pairs_open": run.pairs_open,
        "pairs_in_backbone": run.pairs_in_backbone,
        "percent_of_backbone": _rounded(share, 4),
        "seconds_solving": None if run.outcome == "failed" else round(run.solving, 6),
        "seconds_explain": _rounded(run.seconds.get("explain"), 6),
        "condorcet_winner": run.condorcet_winner,
        "classical_winners": _joined(run.classical_winners),
        "nearest_rival": run.nearest_rival,
        **margins,
        "pruning_complete": run.pruning_complete,
        "explanation_complete": run.explanation_complete,
        "warnings": _joined(run.warnings),
    }


def _rounded(value: float | None, digits: int) -> float | None:
    return None if value is None else round(value, digits)


def _joined(texts: Iterable[str] | None) -> str | None:
    return None if texts is None else "; ".join(texts)
