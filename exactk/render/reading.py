"""The line that says how a file was read."""

from exactk.core.profile import Profile
from exactk.io.catalogue import LABELS
from exactk.io.faults import listed
from exactk.runtime.text import counted


def describe_reading(profile: Profile) -> str:
    """One line: the format, the layout, the size, and whatever was set aside or scaled."""
    reading = profile.reading or {}
    size = f"{counted(profile.alternatives, 'alternative')}, {counted(profile.votes, 'vote')}"
    if not reading:
        return size
    how = [LABELS[reading["format"]]]
    if "sheet" in reading:
        how.append(f"sheet {listed([reading['sheet']])}")
    if not reading.get("encoding", "utf").startswith("utf"):
        how.append(reading["encoding"])
    if reading["layout"]:
        how.append(f"{reading['layout']} layout")
    if "lower_is_better" in reading:
        how.append("lower is better" if reading["lower_is_better"] else "higher is better")
    if reading["votes_in"]:
        how.append(f"votes in {reading['votes_in']}")
    parts = [f"Read as {', '.join(how)}: {size}"]
    if reading.get("count_column"):
        parts.append(f"counts from {listed([reading['count_column']])}")
    if "blank_rows" in reading:
        parts.append(f"{counted(reading['blank_rows'], 'blank vote')} set aside")
    if reading["weight_scale"] > 1:
        parts.append(f"weights, and so votes and distances, scaled by {reading['weight_scale']}")
    for key, words in (
        ("columns_set_aside", "columns set aside:"),
        ("rows_set_aside", "rows set aside:"),
        ("read_as_blank", "read as blank:"),
        ("excluded", "excluded:"),
    ):
        if reading.get(key):
            parts.append(f"{words} {listed(reading[key], 8)}")
    return "; ".join(parts)
