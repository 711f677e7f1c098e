"""What a page, a table or a plot may tell its readers of the files and the votes behind an explanation."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from exactk.analysis.explanation import Explanation
from exactk.core.anonymity import anonymous_reading, anonymous_votes


def for_others(found: Explanation, files: Sequence[str], name_votes: bool) -> tuple[Explanation, str]:
    """The explanation and its source, with no folder, and with no single vote unless ``name_votes``."""
    reading, decisive = dict(found.profile.reading or {}), found.decisive_votes
    source = ", ".join(map(os.path.basename, files))
    if name_votes:
        for file in files:
            reading = _renamed(reading, file, os.path.basename(file))
    else:
        reading = anonymous_reading(reading, set(found.profile.texts))
        decisive = decisive and anonymous_votes(decisive)
        source = source if len(files) == 1 else "The votes"
    return replace(found, profile=replace(found.profile, reading=reading), decisive_votes=decisive), source


def _renamed(reading: dict[str, Any], file: str, name: str) -> dict[str, Any]:
    """A file's path stands in its warnings, and in its weight or direction if that is how it was named."""
    found = reading | {"warnings": [text.replace(repr(file), repr(name)) for text in reading["warnings"]]}
    for key in reading.keys() & {"weights", "directions"}:
        found[key] = {name if label == file else label: value for label, value in reading[key].items()}
    return found
