"""Matching a file to its format."""

import re
from contextlib import ExitStack
from typing import IO

from exactk.core.profile import Profile
from exactk.io.catalogue import FORMATS
from exactk.io.finish import profile_of
from exactk.io.options import ReadOptions
from exactk.io.source import Text, unpacked
from exactk.io.votes import Votes
from exactk.runtime.errors import InputError

_MARKUP = r"\s*(<[?!a-zA-Z][^<>]*>\s*(<|$)|\{\\rtf|[\[{]\s*$|\[\s*[\[{]|\{.*\[\s*[\[{])"


def profile_in(stream: IO[bytes], name: str, options: ReadOptions) -> Profile:
    with ExitStack() as closing:
        return profile_of(_votes_in(unpacked(stream, closing), name, options))


def _votes_in(stream: IO[bytes], name: str, options: ReadOptions) -> Votes:
    if stream.read(4) == b"PK\x03\x04":
        from exactk.io.formats import workbook

        return workbook.read(stream, options)
    text = Text(stream, options.encoding)
    chosen = options.input_format or _recognised(text, name, options)
    votes = Votes(options, format=chosen, encoding=text.encoding)
    votes.warnings += text.warnings
    if chosen != "table" and (options.layout == "scores" or options.votes_in == "columns"):
        votes.warnings.append(f"--layout and --votes-in describe tables, and do not apply to a {chosen} file")
    FORMATS[chosen].module.read(text, votes)
    return votes


def _recognised(text: Text, name: str, options: ReadOptions) -> str:
    """The content decides. The ending only tells plain ABIF and CEF from typed lines, which look alike."""
    is_markup = text.head[0].lstrip()[:1] in "<[{" and re.match(_MARKUP, text.head[0])
    if is_markup and not FORMATS["buckets"].module.recognises(text.head):
        raise InputError("this is JSON or markup, not a list of votes; save them as CSV, .xlsx or PrefLib")
    for chosen, each in FORMATS.items():
        if (chosen == "typed" and (options.separator or options.columns)) or not each.module.recognises(
            text.head
        ):
            continue
        if chosen == "typed" and (ending := re.search(r"\.(abif|cvotes)(\.\w+)?$", name.lower())):
            return "abif" if ending[1] == "abif" else "cef"
        if not hasattr(each.module, "confirms") or each.module.confirms(text, name, options):
            return chosen
    return "table"
