"""The ways to put files in groups."""

import os
import re
from collections.abc import Callable, Iterable
from itertools import takewhile
from pathlib import PurePath
from typing import Any

from exactk.batch.report.contest import Contest
from exactk.batch.report.runs import Run

Group = dict[str, Any]


def _cell(run: Run) -> Group:
    """A random election's place in its grid. All other files are one group."""
    model = run.row["model"] or "other"
    if run.row["truncate"]:
        model += f" top {run.row['truncate']}"
    alternatives, votes = run.drawn_sizes
    return {"model": model, "alternatives": alternatives, "votes": votes}


# PrefLib's files are named by data set and number, as in 00015-00000002.soc.
GROUPINGS: dict[str, Callable[[Run], Group]] = {
    "folder": lambda run: {"folder": os.path.dirname(run.path) or "."},
    "dataset": lambda run: {"dataset": os.path.splitext(os.path.basename(run.path))[0].partition("-")[0]},
    "model": _cell,
}


def split(contest: Contest, grouping: str) -> list[tuple[Group, Contest]]:
    """Each group in order, with the contest on its files."""
    files: dict[tuple[tuple[str, Any], ...], list[int]] = {}
    for number, run in enumerate(contest.columns[contest.baseline]):
        files.setdefault(tuple(GROUPINGS[grouping](run).items()), []).append(number)
    parts = [(dict(group), contest.on_files(numbers)) for group, numbers in files.items()]
    short = shortened(group[grouping] for group, _ in parts)
    for group, _ in parts:
        group[grouping] = short[group[grouping]]
    return sorted(parts, key=lambda part: [_in_order(str(value)) for value in part[0].values()])


def shortened(paths: Iterable[str]) -> dict[str, str]:
    """Each without the folders that all of them are in."""
    parts = {path: PurePath(path).parts for path in paths}
    folders = zip(*(own[:-1] for own in parts.values()), strict=False)
    shared = sum(1 for _ in takewhile(lambda names: len(set(names)) == 1, folders))
    return {path: PurePath(*own[shared:]).as_posix() for path, own in parts.items()}


def _in_order(name: str) -> list[Any]:
    """So that 9 comes before 10."""
    return [float(part) if i % 2 else part for i, part in enumerate(re.split(r"([0-9]+(?:\.[0-9]+)?)", name))]
