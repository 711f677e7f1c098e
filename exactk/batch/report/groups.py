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
    if run.drawn is None:
        return {"model": "other", "alternatives": 0, "votes": 0}
    model = run.drawn["model"] + (f" top {run.drawn['truncate']}" if run.drawn["truncate"] else "")
    return {"model": model, "alternatives": run.drawn["alternatives"], "votes": run.drawn["votes"]}


# PrefLib's files are named by data set and number, as in 00015-00000002.soc.
GROUPINGS: dict[str, Callable[[Run], Group]] = {
    "folder": lambda run: {"folder": os.path.dirname(run.path) or "."},
    "dataset": lambda run: {"dataset": os.path.splitext(os.path.basename(run.path))[0].partition("-")[0]},
    "model": _cell,
}


def cells_of(contest: Contest, grouping: str) -> list[tuple[Group, Contest]]:
    """Each group in order, with the contest on its files."""
    parts = contest.split(lambda run: tuple(GROUPINGS[grouping](run).items()))
    short = shortened(dict(group)[grouping] for group in parts)
    cells = [(dict(group) | {grouping: short[dict(group)[grouping]]}, part) for group, part in parts.items()]
    return sorted(cells, key=lambda cell: [_in_order(str(value)) for value in cell[0].values()])


def shortened(paths: Iterable[str]) -> dict[str, str]:
    """Each without the folders that all of them are in."""
    parts = {path: PurePath(path).parts for path in paths}
    folders = zip(*(own[:-1] for own in parts.values()), strict=False)
    shared = sum(1 for _ in takewhile(lambda names: len(set(names)) == 1, folders))
    return {path: PurePath(*own[shared:]).as_posix() for path, own in parts.items()}


def _in_order(name: str) -> list[Any]:
    """So that 9 comes before 10."""
    return [float(part) if i % 2 else part for i, part in enumerate(re.split(r"([0-9]+(?:\.[0-9]+)?)", name))]
