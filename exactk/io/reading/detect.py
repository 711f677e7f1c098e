"""Matching a file to its format."""

import re
from contextlib import ExitStack
from typing import IO

from exactk.io.catalogue import FORMATS
from exactk.io.faults import naming, quoted
from exactk.io.options import ReadOptions
from exactk.io.text.source import Text
from exactk.io.votes import Groups, Votes, wins
from exactk.runtime.errors import InputError

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MARKUP = r"\s*(<[?!a-zA-Z][^<>]*>\s*(<|$)|\{\\rtf|[\[{]\s*$|\[\s*[\[{]|\{.*\[\s*[\[{])"


def votes_in(
    stream: IO[bytes], name: str, options: ReadOptions, closing: ExitStack, is_part: bool = False
) -> Groups:
    """``is_part`` says that the file is one of several."""
    file = name if is_part else None
    if stream.read(4) in _WORKBOOKS:
        from exactk.io import table
        from exactk.io.formats import workbook

        with naming(name):
            sheet, rows = workbook.sheet_of(stream, options)
        with naming(f"{name}, sheet {quoted(sheet)}", "row"):
            yield from table.in_rows(rows, options, file, format="xlsx", sheet=sheet)
        return
    with naming(name):
        text = Text(stream, closing, options.encoding)
        chosen = options.input_format or _recognised(text, name, options)
        # The lines "1: Oslo" and "2: Lima" pass for counted votes, each for one name.
        is_list = is_part and chosen == "typed" and not options.input_format and _is_list(text.head)
        if chosen == "table" or is_list:
            from exactk.io import table

            yield from table.in_text(text, options, file)
        else:
            votes = Votes(options, file, format=chosen, encoding=text.encoding)
            if options.layout == "duels" or chosen == "lolib":
                wins.mark(votes)
            FORMATS[chosen].module.read(text, votes)
            yield None, votes


def _is_list(head: list[str]) -> bool:
    are_numbered = all(re.fullmatch(rf"\s*{number}:[^>=]*", line) for number, line in enumerate(head, 1))
    return are_numbered and len(head) > 1


def _recognised(text: Text, name: str, options: ReadOptions) -> str:
    """The content decides. The ending only tells plain ABIF and CEF from typed lines, which look alike."""
    is_markup = text.head[0].lstrip()[:1] in "<[{" and re.match(_MARKUP, text.head[0])
    if is_markup and not FORMATS["buckets"].module.recognises(text.head):
        raise InputError("this is JSON or markup, not a list of votes; save them as CSV, .xlsx or PrefLib")
    has_columns = options.separator or options.columns or options.by
    for chosen, each in FORMATS.items():
        if chosen == "table" or (chosen == "typed" and has_columns) or not each.module.recognises(text.head):
            continue
        if chosen == "typed" and (ending := re.search(r"\.(abif|cvotes)(\.\w+)?$", name.lower())):
            return "abif" if ending[1] == "abif" else "cef"
        if not hasattr(each.module, "confirms") or each.module.confirms(text, name, options):
            return chosen
    return "table"
