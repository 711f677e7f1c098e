"""An explanation for a terminal, and as each kind of file."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from exactk.analysis.explanation import Explanation
from exactk.core.anonymity import anonymous_reading, anonymous_votes
from exactk.render import ranking_table
from exactk.render.document import html, markdown, terminal
from exactk.render.explanation.sections import document
from exactk.render.explanation.story import Story
from exactk.render.plots import IMAGE_ENDINGS
from exactk.render.plots.places import places_plot

ENDINGS = (".html", ".md", ".csv")  # and those of images
PROOF = "result.proof"
# The rows and columns of the duels that fit.
TERMINAL_DUELS, PAGE_DUELS = 10, 20


def describe(found: Explanation, file: str, commands: Sequence[str], title: str = "") -> Iterator[str]:
    return terminal.lines(document(Story(found), title, file, commands, TERMINAL_DUELS), indent="  ")


def content(found: Explanation, files: Sequence[str], ending: str, name_votes: bool, title: str) -> bytes:
    """It is for others, so it shows no folder, and no single vote unless ``name_votes``."""
    found = _without_folders(found) if name_votes else _without_votes(found)
    story = Story(found)
    if ending in IMAGE_ENDINGS:
        return places_plot(found, ending, title, story.words.vote)
    if ending == ".csv":
        return ranking_table.content({None: found}, ending, name_votes)
    is_named = len(files) == 1 or (files and name_votes)
    source = ", ".join(map(os.path.basename, files)) if is_named else f"The {story.words.vote}s"
    page = document(story, title, source, [f"exactk verify {PROOF}"], PAGE_DUELS, name_votes)
    return html.content(page) if ending == ".html" else markdown.content(page)


def _without_votes(found: Explanation) -> Explanation:
    profile, decisive = found.profile, found.decisive_votes
    reading = profile.reading and anonymous_reading(profile.reading, set(profile.texts))
    decisive = decisive and anonymous_votes(decisive)
    return replace(found, profile=replace(profile, reading=reading), decisive_votes=decisive)


def _without_folders(found: Explanation) -> Explanation:
    """A file's path stands in its warnings, and in its weight or direction if that is how it was named."""
    reading: dict[str, Any] = dict(found.profile.reading or {})
    for file in reading.get("files", ()):
        name = os.path.basename(file)
        reading["warnings"] = [text.replace(repr(file), repr(name)) for text in reading["warnings"]]
        for key in reading.keys() & {"weights", "directions"}:
            reading[key] = {name if label == file else label: value for label, value in reading[key].items()}
    return replace(found, profile=replace(found.profile, reading=reading))
