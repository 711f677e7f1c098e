"""A document as plain lines."""

from collections.abc import Iterator

from exactk.render.document import Document, Section, Table, plain_text


def lines(document: Document, indent: str = "") -> Iterator[str]:
    """``indent`` stands before all that a section's title heads, and twice before a table."""
    blocks = [[document.title]] if document.title else []
    if document.lead:
        blocks.append([*_parts(document.lead, ""), *document.alarms])
    blocks += [list(_parts(section, indent)) for section in document.sections]
    for number, block in enumerate(blocks):
        if number:
            yield ""
        yield from block


def _parts(section: Section, indent: str) -> Iterator[str]:
    if section.title:
        yield section.title
    table = table_lines(section.table) if section.table else []
    yield from (indent + line for line in section.paragraphs)
    yield from (2 * indent + line for line in (*table, *section.commands))
    yield from (indent + line for line in (*section.notes, *section.method))


def table_lines(table: Table) -> list[str]:
    """Aligned columns. No cell is ever cut short."""
    from rich.cells import cell_len

    over = [name if column == 0 else "" for name, width in table.groups for column in range(width)]
    rows = [[plain_text(cell) for cell in row] for row in (over, table.header, *table.rows) if row]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]

    def padded(column: int, cell: str) -> str:
        pad = " " * (widths[column] - cell_len(cell))
        return cell + pad if column < table.left else pad + cell

    return ["  ".join(padded(*cell) for cell in enumerate(row)).rstrip() for row in rows]
