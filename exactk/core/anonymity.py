"""What is written for others depends on the election alone, and not on who cast a vote or on their order.

A key of a reading is kept only if it is listed here, so one that is added later cannot give a voter away.
"""

import json
import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from exactk.core.records import Record

# Of a profile's ``reading``, and of the reading flags: the keys that say nothing of any single vote.
_HARMLESS = {
    *("format", "layout", "votes_in", "encoding", "separator", "sheet", "count_column", "voter_columns"),
    *("alternatives", "votes", "weight_scale", "weights_rounded", "lower_is_better", "unranked"),
    *("blank_rows", "repeats_set_aside", "missing_scores", "merged", "excluded", "read_as_blank"),
    *("input_format", "keep_case", "decimal", "skip_rows", "header_rows", "overvote", "repeats", "by"),
    *("candidates", "alias", "exclude", "blank", "no_opinion", "best", "repeats_by"),
    *("sides", "truncate", "dropped", "aliased", "aliases"),
}
# And those that hold labels of votes: as a list, or as the keys of a dictionary.
_LABELS = {
    *("files", "rows_set_aside", "columns_set_aside", "directions", "weights"),
    *("weight", "cost", "as_written", "columns", "ignore_column"),
}
# A message quotes a file as ``repr`` does.
_QUOTATION = re.compile(r"""(?<!\w)('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")""")
# The value of an offered flag, unless it is one of a few fixed words.
_OFFERED = re.compile(r"(--(?!layout|votes-in|repeats|unranked|decimal|lower-is|keep-case)[a-z-]+) \S+")


def anonymous(record: Record) -> Record:
    """The record as others may see it. One that was made under --name-votes stays as it is."""
    settings = record.get("run", record).get("settings", {})
    if settings.get("name_votes"):
        return record
    found, names = dict(record), _names_in(record)
    if "files" in record:
        found |= {"file": election_name(record), "files": _unnamed(record["files"])}
    if record.get("input"):
        found["input"] = anonymous_reading(record["input"], names)
    if "reading" in settings:
        found["run"] = record["run"] | {"settings": settings | {"reading": _masked(settings["reading"])}}
    if "error" in record:
        found["error"] = _cause(str(record["error"]), str(record["file"]))
    if record.get("decisive_votes"):
        found["decisive_votes"] = anonymous_votes(record["decisive_votes"])
    return found


def election_name(record: Record) -> str:
    """Where several files make one election, each may be one voter's, so none lends it its name."""
    if "files" not in record:
        return str(record["file"])
    return f"{len(record['files'])} files ({record['problem']['profile_hash'][:8]})"


def anonymous_reading(reading: Mapping[str, Any], names: Collection[str]) -> dict[str, Any]:
    """A profile's ``reading``. Its warnings go on quoting the ``names`` of the alternatives."""
    found, warnings = _masked(reading), reading.get("warnings", [])
    if reading.get("votes_in") == "rows":  # No column is then a vote.
        found["columns_set_aside"] = reading["columns_set_aside"]
    for key in found.keys() & {"excluded", "read_as_blank"}:
        found[key] = sorted(found[key])
    if "merged" in found:
        found["merged"] = dict(sorted(found["merged"].items()))
    if "files" in reading:
        found["format"] = None  # It is that of the first file.
        for file in reading["files"]:  # Logs of version 0.5 and before have these without quotes.
            warnings = [warning.replace(f"in {file}, ", f"in {file!r}, ") for warning in warnings]
    found["warnings"] = sorted(_unquoted(warning, names) for warning in warnings)
    return dict(sorted(found.items()))


def anonymous_votes(decisive: Iterable[Any]) -> list[Any]:
    """What leaving out each of these votes does, without the votes and in an order that hides them."""
    hidden = [vote | {"label": None, "vote": None} for vote in decisive]
    return sorted(hidden, key=lambda vote: json.dumps(vote, default=str))


def anonymous_flags(flags: Mapping[str, Any] | None) -> dict[str, Any] | None:
    """The reading flags of a batch, as its log holds them."""
    return None if flags is None else _masked(flags)


def _masked(given: Mapping[str, Any]) -> dict[str, Any]:
    found = {key: value for key, value in given.items() if key in _HARMLESS}
    for key in sorted(given.keys() & _LABELS):
        labels = given[key]
        if isinstance(labels, Mapping):
            found[key] = dict(zip(_unnamed(labels), sorted(labels.values()), strict=True))
        else:
            found[key] = _unnamed(labels)
    if "where" in given:
        found["where"] = {column: _unnamed(values) for column, values in given["where"].items()}
    return found


def _unnamed(labels: Collection[Any]) -> list[str]:
    return [f"unnamed {number}" for number in range(1, len(labels) + 1)]


def _cause(message: str, file: str) -> str:
    """The file, the line, the cause and the flags to try, with nothing that the file says."""
    place = file if message.startswith(file) else ""
    cause, joint, offers = _unquoted(message.removeprefix(place)).partition("; try ")
    cause = cause.partition(". With --")[0]  # What follows is the failure of a reading that was tried.
    return place + cause + joint + _OFFERED.sub(r"\1 …", offers)


def _unquoted(message: str, names: Collection[str] = ()) -> str:
    return _QUOTATION.sub(lambda found: found[0] if found[0][1:-1] in names else "'…'", message)


def _names_in(record: Record) -> set[str]:
    """Those of the alternatives."""
    names = record.get("ranking") or [place["name"] for place in record.get("places") or ()]
    return set(map(str, names))
