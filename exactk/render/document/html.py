"""A document as a page that loads nothing and runs no script. Each command has its own template."""

from base64 import b64encode

from exactk.render.document import Document, Table, plain_text

# In rem: a character of a table, and the padding of a cell.
_CHARACTER, _PADDING = 0.55, 0.6
_NARROW_TEXT = 13  # So many characters of a text stay on one line, however narrow the screen.
_LONG_WORD = 40  # Where there is room, no word of up to so many characters is broken.


def content(document: Document) -> bytes:
    """Every value is escaped, and its control characters are spelled out."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    templates = Environment(
        loader=PackageLoader("exactk.render.document"),
        autoescape=True,
        finalize=lambda value: value if hasattr(value, "__html__") else plain_text(value),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters["base64"] = lambda figure: b64encode(figure).decode()
    templates.filters["widths"] = _widths
    template = templates.get_template(f"{document.command}.html")
    return template.render(vars(document)).encode()


def _widths(table: Table) -> list[float]:
    """The least that each column needs, in rem. A figure is never broken, and a word only if it is huge."""
    widths = []
    for column, (heading, *cells) in enumerate(zip(table.header, *table.rows, strict=True)):
        texts = list(map(plain_text, cells))
        longest = max(map(len, texts))
        if column < table.left:
            word = max(map(len, " ".join(texts).split()), default=0)
            longest = min(longest, max(_NARROW_TEXT, min(word, _LONG_WORD)))
        over = max(map(len, plain_text(heading).split()), default=0)  # Headings are in smaller type.
        widths.append(round(max(longest, 0.75 * over) * _CHARACTER + _PADDING, 1))
    return widths
