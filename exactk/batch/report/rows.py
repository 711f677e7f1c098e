"""A record of a run log as a flat row. Reports, CSV and ``read_log`` all take their figures from it."""

import math
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from exactk.analysis.backbone import not_settled
from exactk.analysis.estimates import AFFECTED
from exactk.analysis.pruning import guarantee_alone, log10_reduction
from exactk.core.anonymity import election_name
from exactk.core.records import Record
from exactk.io.runlog import outcome, warnings_in
from exactk.prune.chain import foreseen_name, guarantee_of, without_folders
from exactk.solving.result import PHASES

T = TypeVar("T")
Row = dict[str, Any]

MODEL_SIZES = ("order_variables", "top_indicators", "constraints")
EFFORTS = ("branches", "conflicts")
TIMES = tuple(f"seconds_{phase}" for phase in (*PHASES, "total"))
# docs/run-log.md describes them. Those that depend on other runs are filled in by ``history``.
COLUMNS = (
    *("file", "rule", "status", "k", "unranked", "before", "engine", "ties", "time_limit", "max_rounds"),
    *("alternatives", "votes", "distance", "lower_bound", "first"),
    *("pairs_fixed", "pairs_total", "percent_fixed", *MODEL_SIZES, *TIMES),
    *("cause", "error", "disagreement", "rounds", "log10_reduction", "winners", "unique"),
    *("requested", "guarantee", "refuted", "repeat", "model", "truncate"),
    *("pairs_open", "pairs_in_backbone", "percent_of_backbone", "seconds_solving", "seconds_explain"),
    *("condorcet_winner", "classical_winners", "nearest_rival"),
    *("winner_ballots_at_least", "winner_ballots_at_most"),
    *("ranking_ballots_at_least", "ranking_ballots_at_most"),
    *("pruning_complete", "explanation_complete", "blocks", *EFFORTS, "warnings"),
)
_EMPTY: Row = dict.fromkeys(COLUMNS)
_LISTS = ("before", "winners", "classical_winners", "warnings")
_DIGITS = {"percent_fixed": 4, "percent_of_backbone": 4, "log10_reduction": 4}
_DIGITS |= {column: 6 for column in COLUMNS if column.startswith("seconds_")}


def row_of(record: Record) -> Row:
    """What the run does not have is None. Each value is converted, so that a damaged record fails here."""
    row = _EMPTY | _asked(record)
    row |= _seconds(record["seconds"])
    row |= {"status": outcome(record), "refuted": "refuted" in record, "warnings": []}
    if record["kind"] == "error":
        return row | {"cause": record.get("cause"), "error": str(record["error"])}
    if record["kind"] == "prune" and record.get("complete") is False and "pairs_open" not in record:
        return row | {"status": "failed", "cause": "hang", "error": "the time limit cut the rule short"}
    row |= _pruning(record)
    row["seconds_solving"] = sum(row[f"seconds_{phase}"] or 0.0 for phase in AFFECTED)
    if record["kind"] == "solve":
        row |= _answer(record)
    if "ranking_margin" in record:
        row |= _margins(record)
    return row


def published(row: Row) -> Row:
    """As a user gets it: with its figures rounded, and each list as one text."""
    rounded = {name: round(row[name], digits) for name, digits in _DIGITS.items() if row[name] is not None}
    joined = {name: "; ".join(row[name]) for name in _LISTS if row[name] is not None}
    return row | rounded | joined


def settings_in(record: Record) -> Record:
    """As a batch logs them. A record from --log may have only its rule and its problem."""
    if record.get("run"):
        return record["run"]["settings"]
    pruning, problem = _pruning_in(record), record["problem"]
    return {
        "rule": pruning.get("requested", pruning["rule"]),
        **record.get("settings", {}),
        "k": problem["k"],
        "unranked": problem["unranked"],
        "before": [" > ".join(pair) for pair in problem["before"]],
        "prune_only": record["kind"] == "prune",
    }


def group_in(record: Record) -> str:
    """What follows a file's name under --by."""
    return f" [{str(record['group']).replace('/', ' ')}]" if "group" in record else ""


def percentage(pairs: int, total: int) -> float:
    return 100 * pairs / total if total else 100.0


def _asked(record: Record) -> Row:
    file, settings = election_name(record) + group_in(record), settings_in(record)
    k, requested = int(settings["k"]), without_folders(str(settings["rule"]))
    prune_only = settings.get("prune_only")
    if record["kind"] == "error":
        lists_medians = bool(settings.get("all_medians") or settings.get("top"))
        rule = foreseen_name(requested, k, lists_medians or bool(prune_only and requested == "auto"))
    else:
        rule = str(_pruning_in(record)["rule"])
    row = {
        "file": file,
        "rule": rule,
        "requested": requested,
        "guarantee": guarantee_alone(rule) if prune_only else guarantee_of(rule).value,
        "k": k,
        "unranked": str(record.get("problem", settings)["unranked"]),
        "before": _texts(settings.get("before", ())),
        **{name: settings.get(name) for name in ("engine", "ties", "time_limit", "max_rounds")},
    }
    if drawn := record.get("run", {}).get("drawn"):
        float(drawn["model"].partition(":")[2] or 0)  # A plot has the parameter on an axis.
        row |= {"model": drawn["model"], "truncate": _optional(drawn, "truncate", str)}
    return row


def _seconds(given: Mapping[str, float] | float) -> Row:
    if isinstance(given, int | float):  # as in a prune record
        given = {"prune": given, "total": given}
    seconds = {f"seconds_{phase}": float(given[phase]) for phase in (*PHASES, "explain") if phase in given}
    seconds["seconds_total"] = float(given["total"]) + seconds.get("seconds_explain", 0.0)
    if not all(-1e-6 <= value < math.inf for value in seconds.values()):
        raise ValueError("a time that is negative or not finite")
    return seconds


def _pruning_in(record: Record) -> Record:
    return record["pruning"] if record["kind"] == "solve" else record


def _pruning(record: Record) -> Row:
    pruning = _pruning_in(record)
    row: Row = {
        "alternatives": int(record["alternatives"]),
        "votes": int(record["votes"]),
        **{name: int(pruning[name]) for name in ("pairs_fixed", "pairs_total", "rounds")},
        "pairs_open": _optional(record, "pairs_open", int),
        "condorcet_winner": _optional(record, "condorcet_winner", str),
        "warnings": _texts(warnings_in(record)),
    }
    if row["pairs_open"]:
        row["warnings"].append(not_settled(row["pairs_fixed"], row["pairs_open"]))
    else:
        row["pruning_complete"] = _optional(pruning, "complete", bool)
    if row.get("pruning_complete") is not False:
        row["percent_fixed"] = percentage(row["pairs_fixed"], row["pairs_total"])
        if record["kind"] == "solve" or record.get("log10_reduction") is not None:
            row["log10_reduction"] = log10_reduction(row["alternatives"], row["percent_fixed"] / 100)
    return row


def _answer(record: Record) -> Row:
    return {
        "distance": int(record["distance"]),
        "lower_bound": int(record["lower_bound"]),
        "first": str(record["ranking"][0]),
        "unique": record["unique"],
        "winners": _optional(record, "winners", _texts),
        "classical_winners": _optional(record, "classical_winners", _texts),
        "explanation_complete": _optional(record, "complete", bool),
        **{name: int(record["model"][name]) for name in ("blocks", *MODEL_SIZES, *EFFORTS)},
    }


def _margins(record: Record) -> Row:
    """The winner's and the ranking's. The rivals for the last of several seats answer another question."""
    rivals = record.get("rivals", []) if record.get("seats", 1) == 1 else []
    row: Row = {"nearest_rival": next((str(rival["name"]) for rival in rivals if rival["ballot"]), None)}
    for what, margins in (("winner", rivals), ("ranking", [record["ranking_margin"]])):
        for end in ("ballots_at_least", "ballots_at_most"):
            known = [float(margin[end]) for margin in margins if margin and margin[end] is not None]
            row[f"{what}_{end}"] = min(known, default=None)
    return row


def _optional(record: Record, key: str, convert: Callable[[Any], T]) -> T | None:
    return None if record.get(key) is None else convert(record[key])


def _texts(values: Any) -> list[str]:
    return list(map(str, values))
