"""Warnings about a data frame whose votes may be its columns."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactk.io import levels
from exactk.io.objects.counts import labels_of
from exactk.io.options import ReadOptions
from exactk.io.votes import Votes
from exactk.runtime.errors import InputError

_REMEDY = "give votes_in='columns' if each column is a vote, or votes_in='rows'"


def ranks(values: NDArray[np.float64]) -> list[str]:
    square = values.shape[0] == values.shape[1] > 2
    if square and levels.are_strict(values.T).all() and not np.array_equal(values, values.T, equal_nan=True):
        return [f"each row is read as a vote, but the columns are rankings too; {_REMEDY}"]
    return []


def scores(frame: Any, values: NDArray[np.float64]) -> list[str]:
    """What the reader of files says about votes in rows, when it is shown the frame's first rows."""
    voters, names = labels_of(frame), labels_of(frame, "columns")
    if not voters or not names or not isinstance(voters[0], str):
        return []
    from exactk.io import table
    from exactk.io.table.chunk import Chunk

    rows = [[str(frame.index.name or "index"), *map(str, names)]] + [
        [str(voter), *("" if np.isnan(score) else f"{score:.15g}" for score in vote)]
        for voter, vote in zip(voters, values[: min(200, 3 + 10_000 // len(names))].tolist(), strict=False)
    ]
    votes = Votes(ReadOptions(layout="scores", header_rows=1))
    try:
        table.read_chunks(iter([Chunk(rows, int)]), votes, "point")
    except InputError as error:
        votes.warnings.append(str(error))
    doubts = [said for said in votes.warnings if re.search("--votes-in columns|run down the table", said)]
    return [f"{said.partition('; ')[0]}; {_REMEDY}" for said in doubts[:1]]
