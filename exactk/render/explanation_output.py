"""An explanation for a terminal, as Markdown, and as a page."""

import re
from collections.abc import Iterator, Sequence

from exactk.analysis.explanation import Explanation
from exactk.render.explanation_text import passages
from exactk.render.for_others import for_others
from exactk.render.pages import page
from exactk.render.tables import markdown_text, plain_text, to_markdown, to_text

ENDINGS = (".html", ".md")
PROOF = "result.proof"
# The rows and columns of the duels that fit.
TERMINAL_DUELS, PAGE_DUELS = 10, 20


def describe(found: Explanation, file: str, commands: Sequence[str]) -> Iterator[str]:
    lead, *others = passages(found, file, commands, TERMINAL_DUELS)
    yield from (lead.title, *lead.lines)
    for passage in others:
        table = to_text(passage.header, passage.rows, passage.left) if passage.rows else []
        yield from ("", passage.title)
        body = (*passage.lines, *(f"  {line}" for line in (*table, *passage.commands)), *passage.notes)
        yield from (f"  {line}" for line in body)


def document(found: Explanation, files: Sequence[str], ending: str, name_votes: bool) -> str:
    lead, *others = passages(*for_others(found, files, name_votes), [f"exactk verify {PROOF}"], PAGE_DUELS)
    if ending == ".html":
        return page("explanation.html", lead=lead, passages=others)
    parts = []
    for passage in (lead, *others):
        parts.append(f"{'#' if passage is lead else '##'} {markdown_text(passage.title)}\n")
        parts += [_paragraph(line) for line in passage.lines]
        parts += [to_markdown(passage.header, passage.rows, passage.left)] * bool(passage.rows)
        parts += [_paragraph(line) for line in passage.notes]
        parts += ["".join(f"    {plain_text(line)}\n" for line in passage.commands)] * bool(passage.commands)
    return "\n".join([*parts, "<!-- Written by exactk explain -->\n"])


def _paragraph(line: str) -> str:
    """A line may start with a name, which must not start a list or a block of code."""
    return re.sub(r"^(\d*)([-+.)=])", r"\1\\\2", markdown_text(line).lstrip()) + "\n"
