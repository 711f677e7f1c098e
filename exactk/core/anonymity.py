"""Keeping the labels of single votes out of what others will read. A label may be a voter's id."""

from collections.abc import Callable, Mapping
from itertools import count
from typing import Any

from exactk.core.records import Record


def relabelled(reading: Mapping[str, Any], rename: Callable[[str], str]) -> dict[str, Any]:
    """A profile's ``reading``, with each text that may name a single vote renamed."""
    found = dict(reading)
    for key in reading.keys() & {"directions", "weights"}:
        found[key] = {rename(label): value for label, value in reading[key].items()}
    if "where" in reading:
        found["where"] = {column: list(map(rename, values)) for column, values in reading["where"].items()}
    aside = (
        {"rows_set_aside"} if reading.get("votes_in") == "rows" else {"rows_set_aside", "columns_set_aside"}
    )
    for key in reading.keys() & aside:
        found[key] = list(map(rename, reading[key]))
    return found


def unnamed(reading: Mapping[str, Any]) -> dict[str, Any]:
    numbers = count(1)
    return relabelled(reading, lambda _: f"unnamed {next(numbers)}")


def anonymous(record: Record) -> Record:
    """The record as a run log holds it."""
    found = dict(record)
    if record.get("input"):
        found["input"] = unnamed(record["input"])
    if record.get("decisive_votes"):
        found["decisive_votes"] = [vote | {"label": None} for vote in record["decisive_votes"]]
    return found
