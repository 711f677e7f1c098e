"""The line that says how a file was read."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from exactk.core.profile import Profile
from exactk.io.catalogue import LABELS
from exactk.io.faults import listed, quoted
from exactk.runtime.text import counted

if TYPE_CHECKING:
    from exactk.solving.result import Result


def describe_input(result: "Result", file: str) -> str:
    """The file, how it was read, and what became of the alternatives that a vote leaves out."""
    line = f"{'standard input' if file == '-' else file}: {describe_reading(result.profile)}"
    if result.profile.levels.min() < 0:
        line += "; unranked " + ("tied last" if result.problem["unranked"] == "last" else "ignored")
    return line


def describe_reading(profile: Profile) -> str:
    """One line: the format, the layout, the size, and whatever was set aside or scaled."""
    reading = profile.reading or {}
    size = f"{counted(profile.alternatives, 'alternative')}, {counted(profile.votes, 'vote')}"
    if not reading:
        return size
    how = [counted(len(reading["files"]), "file") if "files" in reading else LABELS[reading["format"]]]
    if "sheet" in reading:
        how.append(f"sheet {listed([reading['sheet']])}")
    if not reading.get("encoding", "utf").startswith("utf"):
        how.append(reading["encoding"])
    if reading["layout"]:
        how.append(f"{reading['layout']} layout")
    usual = "lower" if reading.get("lower_is_better") else "higher"
    other = [label for label, better in reading.get("directions", {}).items() if better != usual]
    if "lower_is_better" in reading:
        how.append(f"{usual} is better")
    elif best := _best(reading):
        how.append(f"{best} is best")
    if "sides" in reading:
        how.append(" beats ".join(map(quoted, reading["sides"])))
    elif reading["votes_in"] and reading["layout"] == "duels":
        how.append(f"wins in {reading['votes_in']}")
    elif reading["votes_in"]:
        how.append(f"votes in {reading['votes_in']}")
    parts = [f"Read as {', '.join(how)}: {size}"]
    if reading["layout"] == "duels":
        parts.append("each duel is a vote over two alternatives, so k makes no difference")
    if "truncate" in reading:
        dropped = counted(reading["dropped"], "alternative drops", "alternatives drop")
        parts.append(f"each vote cut to its first {reading['truncate']:,}, so {dropped} out")
    if "aliased" in reading:
        parts.append(f"{counted(reading['aliased'], 'name')} merged by --aliases")
    if other:
        parts.append(f"{'higher' if usual == 'lower' else 'lower'} is better in {listed(other, 8)}")
    for column, values in reading.get("where", {}).items():
        parts.append(f"rows kept where {quoted(column)} is {listed(values)}")
    if "voter_columns" in reading:
        parts.append(f"voters told apart by {listed(reading['voter_columns'])}")
    if "weights" in reading:
        parts.append("weights: " + _some([f"{quoted(name)} {w:g}" for name, w in reading["weights"].items()]))
    if reading.get("count_column"):
        parts.append(f"counts from {listed([reading['count_column']])}")
    if "blank_rows" in reading:
        parts.append(f"{counted(reading['blank_rows'], 'blank vote')} set aside")
    if reading["weight_scale"] > 1:
        parts.append(f"weights, and so votes and distances, scaled by {reading['weight_scale']}")
    if "weights_rounded" in reading:
        parts.append(f"weights rounded to {reading['weights_rounded']} significant digits")
    if "repeats_set_aside" in reading:
        by_time = f", going by {quoted(reading['repeats_by'])}" if "repeats_by" in reading else ""
        parts.append(f"{counted(reading['repeats_set_aside'], 'repeated vote')} set aside{by_time}")
    if "missing_scores" in reading:
        parts.append(counted(reading["missing_scores"], "missing score"))
    if "merged" in reading:
        merged = _some([f"{quoted(one)} into {quoted(name)}" for one, name in reading["merged"].items()])
        parts.append(f"merged by case, unless --keep-case is given: {merged}")
    if "columns_voted" in reading:
        parts.append(f"columns that voted: {listed(reading['columns_voted'], 50)}")
    for key, words in (
        ("columns_set_aside", "columns set aside:"),
        ("rows_set_aside", "rows set aside:"),
        ("read_as_blank", "read as blank:"),
        ("excluded", "excluded:"),
    ):
        if reading.get(key):
            parts.append(f"{words} {listed(reading[key], 8)}")
    return "; ".join(parts)


def _best(reading: Mapping[str, Any]) -> str | None:
    """The end of a vote that was taken for the best, where no format lays that down."""
    if "best" in reading:
        return quoted(reading["best"])
    if reading["layout"] in ("grid", "long", "marks") or reading["format"] == "civs":
        return "the lowest number"
    is_listed = reading["layout"] in ("ballots", "list") or ("files" in reading and not reading["layout"])
    return "the first place" if is_listed else None


def _some(texts: list[str]) -> str:
    return ", ".join(texts[:5]) + (f" and {len(texts) - 5:,} more" if len(texts) > 5 else "")
