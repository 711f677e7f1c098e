"""An explanation for a terminal, and as each kind of file."""

import re
from collections.abc import Iterator, Sequence

from exactk.analysis.explanation import Explanation
from exactk.render.explanation_text import passages
from exactk.render.explanation_words import Passage
from exactk.render.for_others import for_others
from exactk.render.pages import page
from exactk.render.places_plot import places_plot
from exactk.render.plots import IMAGE_ENDINGS
from exactk.render.ranking_table import ranking_csv
from exactk.render.tables import markdown_text, plain_text, to_markdown, to_text

ENDINGS = (".html", ".md", ".csv")  # and those of images
PROOF = "result.proof"
# The rows and columns of the duels that fit.
TERMINAL_DUELS, PAGE_DUELS = 10, 20
# On the page, in rem: a character of a table, and the padding of a cell.
_CHARACTER, _PADDING = 0.55, 0.6
_NARROW_TEXT = 13  # So many characters of a text stay on one line.


def describe(found: Explanation, file: str, commands: Sequence[str], title: str = "") -> Iterator[str]:
    lead, *others = passages(found, file, commands, TERMINAL_DUELS)
    yield from (*[title, ""] * bool(title), lead.title, *lead.lines)
    for passage in others:
        table = to_text(passage.header, passage.rows, passage.left) if passage.rows else []
        yield from ("", passage.title)
        body = (*passage.lines, *(f"  {line}" for line in (*table, *passage.commands)), *passage.notes)
        yield from (f"  {line}" for line in body)


def document(found: Explanation, files: Sequence[str], ending: str, name_votes: bool, title: str) -> bytes:
    found, source = for_others(found, files, name_votes)
    if ending in IMAGE_ENDINGS:
        return places_plot(found, ending, title)
    if ending == ".csv":
        return ranking_csv(found, name_votes)
    lead, *others = passages(found, source, [f"exactk verify {PROOF}"], PAGE_DUELS)
    if ending == ".html":
        return page("explanation.html", title=title, lead=lead, passages=others, widths=_widths).encode()
    parts = [f"# {markdown_text(title)}\n"] * bool(title)
    for passage in (lead, *others):
        parts.append(f"{'##' if parts else '#'} {markdown_text(passage.title)}\n")
        parts += [_paragraph(line) for line in passage.lines]
        parts += [to_markdown(passage.header, passage.rows, passage.left)] * bool(passage.rows)
        parts += [_paragraph(line) for line in passage.notes]
        parts += ["".join(f"    {plain_text(line)}\n" for line in passage.commands)] * bool(passage.commands)
    return "\n".join([*parts, "<!-- Written by exactk explain -->\n"]).encode()


def _paragraph(line: str) -> str:
    """A line may start with a name, which must not start a list or a block of code."""
    return re.sub(r"^(\d*)([-+.)=])", r"\1\\\2", markdown_text(line).lstrip()) + "\n"


def _widths(passage: Passage) -> list[float]:
    """The least that each column needs, in rem. A figure is never broken."""
    widths = []
    for column, (heading, *cells) in enumerate(zip(passage.header, *passage.rows, strict=True)):
        longest = max(map(len, cells))
        if column < passage.left:
            longest = min(longest, _NARROW_TEXT)
        over = max(map(len, heading.split()), default=0)  # Headings are in smaller type.
        widths.append(round(max(longest, 0.75 * over) * _CHARACTER + _PADDING, 1))
    return widths
