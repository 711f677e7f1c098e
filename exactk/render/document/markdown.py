"""A document as Markdown."""

import re
from collections.abc import Iterator

from exactk.render.document import Cell, Document, Section, Table, plain_text

_MARKUP = re.compile(r"[\\`*_\[\]<>|&~$#!@]|:(?=//)|(?<=www)\.")


def content(document: Document) -> bytes:
    blocks = [f"# {_escaped(document.title)}\n"] if document.title else []
    if document.lead:
        blocks += _blocks(document.lead, "##" if document.title else "#")
    blocks += [f"**{_escaped(alarm)}**\n" for alarm in document.alarms]
    for section in document.sections:
        blocks += _blocks(section, "##")
    return "\n".join([*blocks, f"<!-- Written by exactk {document.command} -->\n"]).encode()


def _blocks(section: Section, level: str) -> Iterator[str]:
    if section.title:
        yield f"{level} {_escaped(section.title)}\n"
    yield from map(_paragraph, section.paragraphs)
    if section.table:
        yield _table(section.table)
    yield from map(_paragraph, section.notes)
    if section.method:
        yield "".join(f"- {_escaped(line)}\n" for line in section.method)
    if section.commands:
        yield "".join(f"    {plain_text(line)}\n" for line in section.commands)


def _paragraph(line: str) -> str:
    """A line may start with a name, which must not start a list or a block of code."""
    return re.sub(r"^(\d*)([-+.)=])", r"\1\\\2", _escaped(line).lstrip()) + "\n"


def _table(table: Table) -> str:
    rows = [list(map(_escaped, row)) for row in (table.flat_header, *table.rows)]
    rows.insert(1, ["---" if column < table.left else "---:" for column in range(len(table.header))])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def _escaped(cell: Cell) -> str:
    return _MARKUP.sub(r"\\\g<0>", plain_text(cell))
