"""The formats, and how a file is matched to one. Each module loads only when it is needed."""

import re
from contextlib import ExitStack
from importlib import import_module
from typing import IO

from exactk.core.profile import Profile
from exactk.io.finish import profile_of
from exactk.io.options import Options
from exactk.io.source import Text, unpacked
from exactk.io.votes import Votes
from exactk.runtime.errors import InputError

# In the order in which they are tried. Each has recognises(first lines) and read(text, votes).
FORMATS = {
    "preflib": "formats.preflib",
    "preflib-old": "formats.preflib_old",
    "blt": "formats.blt",
    "abif": "formats.abif",
    "typed": "formats.typed",
    "table": "table",
}


def profile_in(stream: IO[bytes], name: str, options: Options) -> Profile:
    with ExitStack() as closing:
        return profile_of(_votes_in(unpacked(stream, closing), name, options))


def _votes_in(stream: IO[bytes], name: str, options: Options) -> Votes:
    if stream.read(4) == b"PK\x03\x04":
        return import_module("exactk.io.formats.workbook").read(stream, options)
    text = Text(stream, options.encoding)
    chosen = options.input_format or _recognised(text, name, options)
    votes = Votes(options, format=chosen, encoding=text.encoding)
    votes.warnings += text.warnings
    if chosen != "table" and (options.layout == "scores" or options.votes_in == "columns"):
        votes.warnings.append(f"--layout and --votes-in describe tables, and do not apply to a {chosen} file")
    import_module(f"exactk.io.{FORMATS[chosen]}").read(text, votes)
    return votes


def _recognised(text: Text, name: str, options: Options) -> str:
    """The content decides. The ending only tells plain ABIF from typed lines, which look alike."""
    if re.match(r"\s*(<[?!a-zA-Z][^<>]*>\s*(<|$)|\{\\rtf|[\[{]\s*$|\[\s*[\[{]|\{.*\[\s*[\[{])", text.head[0]):
        raise InputError("this is JSON or markup, not a list of votes; save them as CSV, .xlsx or PrefLib")
    ending = re.search(r"\.abif(\.\w+)?$", name.lower())
    for chosen, module in FORMATS.items():
        if chosen == "typed" and (options.separator or options.columns):
            continue
        if import_module(f"exactk.io.{module}").recognises(text.head):
            return "abif" if chosen == "typed" and ending else chosen
    return "table"
