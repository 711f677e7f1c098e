"""Writing a profile in the form that a file's ending asks for, provided that it reads back the same."""

import csv
import io
import os
import re
from contextlib import ExitStack
from itertools import product
from typing import Any

import numpy as np

from exactk.core.profile import UNRANKED, Profile, name_key
from exactk.io.faults import listed, naming
from exactk.io.formats.preflib import DATA_TYPES
from exactk.io.options import ReadOptions
from exactk.io.reading import detect
from exactk.io.reading.finish import profile_of
from exactk.io.votes import shown
from exactk.io.votes.levels import places
from exactk.io.writing import preflib
from exactk.runtime.errors import InputError

_TABLES = ("csv", "tsv", "xlsx")


def content_for(profile: Profile, path: str, layout: str | None = None) -> tuple[bytes, str]:
    """PrefLib, or a ballots or grid table, and which of them it is in words."""
    with naming(path):
        ending = os.path.basename(path).lower().removesuffix(".gz").rpartition(".")[2]
        if ending in _TABLES:
            content, layout = _table(profile, ending, layout)
            what = f"a {layout} table"
        elif ending in DATA_TYPES and layout is None:
            content, what = preflib.content(profile, path), f"PrefLib {ending}"
        else:
            endings = [*(() if layout else DATA_TYPES), *_TABLES]
            raise InputError(f"the ending must say what to write; use .{', .'.join(endings)}")
    preflib.warn_of_ignoring(profile, path)
    return preflib.packed(content, path), what


def _table(profile: Profile, ending: str, layout: str | None) -> tuple[bytes, str]:
    if len(set(map(name_key, profile.texts))) < profile.alternatives:
        raise InputError(
            "a table cannot tell apart alternatives of the same name; write .toi, or use --alias"
        )
    ranked = (profile.levels != UNRANKED).any(axis=0)
    unranked = [name for name, seen in zip(profile.texts, ranked, strict=True) if not seen]
    if layout == "ballots" and unranked:
        raise InputError(f"ballots would lose {listed(unranked)}, which no vote ranks; give --to grid")
    possible = ["grid"] if unranked else ["ballots", "grid"]
    layouts = [layout] if layout else possible
    contents: dict[str, bytes] = {}
    for told, chosen in product((False, True), layouts):
        if chosen not in contents:
            contents[chosen] = _content(_ballots(profile) if chosen == "ballots" else _grid(profile), ending)
        if _reads_back(contents[chosen], profile, chosen, told):
            return contents[chosen], chosen
    raise InputError(
        "the table would not read back as the same election, since a name or a blank vote would be taken "
        "for something else; write .toi, or rename with --alias"
    )


def _ballots(profile: Profile) -> list[list[Any]]:
    depth = int(profile.levels.max()) + 1
    rows: list[list[Any]] = [["Count", *(f"Rank {rank}" for rank in range(1, depth + 1))]]
    for v in np.argsort(-profile.counts, kind="stable"):
        cells = [" = ".join(profile.texts[a] for a in group) for group in places(profile.levels[v])]
        rows.append([int(profile.counts[v]), *cells, *[""] * (depth - len(cells))])
    return rows


def _grid(profile: Profile) -> list[list[Any]]:
    rows: list[list[Any]] = [["Count", *profile.texts]]
    for v in np.argsort(-profile.counts, kind="stable"):
        row: list[Any] = [int(profile.counts[v]), *[""] * profile.alternatives]
        rank = 1
        for group in places(profile.levels[v]):
            for a in group:
                row[1 + a] = rank
            rank += len(group)
        rows.append(row)
    return rows


def _content(rows: list[list[Any]], ending: str) -> bytes:
    if ending == "xlsx":
        from exactk.io.formats import workbook

        return workbook.content(rows)
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t" if ending == "tsv" else ",", lineterminator="\n")
    writer.writerows([_guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    # Excel needs the byte-order mark to see that a file is UTF-8.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig", "replace")


def _guarded(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from running a name as a formula. The reader takes it off."""
    return "'" + cell if re.match(r"\s*'*[-=+@]", cell) else cell


def _reads_back(content: bytes, profile: Profile, layout: str, told: bool) -> bool:
    """A reader that stops to ask loses nothing, so with ``told`` it gets the flags that it asks for."""
    columns = f"2-{profile.alternatives + 1}"
    flags = ReadOptions(layout=layout, votes_in="rows", columns=columns, count_column="1", as_written=["*"])
    tried = [ReadOptions(), flags] if told else [ReadOptions()]
    for options in tried:
        try:
            with ExitStack() as closing:
                ((_, votes),) = detect.votes_in(io.BytesIO(content), "", options, closing)
                return profile_of(votes) == _spaced(profile)
        except InputError:
            continue
    return False


def _spaced(profile: Profile) -> Profile:
    """In a table, spacing and Unicode form make no difference to a name."""
    return Profile(tuple(map(shown, profile.texts)), profile.ids, profile.levels, profile.counts)
