"""What pruning leaves of a problem, as an integer programme in a free-format MPS file.

OR-Tools can write MPS too, but it rounds every number to six digits, which changes the optimum.
"""

from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from exactk.core.block import Block
from exactk.core.distance import distance
from exactk.core.precedences import extension
from exactk.core.tally import SMALL_K, Tally
from exactk.model.linear import Model, build, fits
from exactk.runtime.arrays import Array
from exactk.runtime.clock import Deadline
from exactk.runtime.errors import InputError

if TYPE_CHECKING:
    from exactk.solving.result import Result

# The file takes about 1 kB for each triple with three open pairs.
MOST_TRIPLES = 500_000
MOST_PAIRS = 50_000


def check_k(k: int) -> None:
    if k not in SMALL_K:
        raise InputError(f"there is no linear model for k={k}; leave out --write-model, or use -k 2 or -k 3")


def content(result: "Result") -> bytes:
    """The model of the pairs that ``result.precedences`` leaves open. Its minimum is the distance."""
    profile, relation = result.profile, result.precedences.relation
    k, unranked = result.problem["k"], result.problem["unranked"]
    check_k(k)
    order = extension(relation, np.arange(profile.alternatives))
    block = Block.whole(Tally(profile, k, unranked), order, relation)
    if not fits(block, MOST_TRIPLES, MOST_PAIRS) or (model := build(block, Deadline())) is None:
        raise InputError(
            f"the model is too large to write, with over {MOST_PAIRS:,} open pairs or {MOST_TRIPLES:,} open "
            "triples; use a stronger --prune, or allow it more time"
        )
    constant = distance(profile, order, k, unranked) + model.first_gain
    return "".join(_lines(model, np.array(profile.ids)[order], constant)).encode()


def _rows(model: Model) -> list[tuple[str, Array]]:
    """Groups of rows, each row a set of literals: exactly one (E) or at least one (G) of them is true."""
    tops = len(model.pairs) + np.arange(model.top_gains.size).reshape(-1, 3)
    (a, b, c), (ab, ac, bc) = tops.T, model.triples.T
    implied = ((a, ab), (a, ac), (b, ~ab), (b, bc), (c, ~ac), (c, ~bc))
    clauses = [*(np.column_stack((~top, literal)) for top, literal in implied), *model.transitivity()]
    return [("E", tops), *(("G", rows) for rows in clauses)]


def _column_names(model: Model, ids: Array) -> list[str]:
    """``y_a_b`` is 1 when a precedes b, and ``t_a_b_c`` when a precedes both b and c."""
    names = [f"y_{a}_{b}" for a, b in ids[model.pairs].tolist()]
    for a, b, c in ids[model.members].tolist():
        names += [f"t_{a}_{b}_{c}", f"t_{b}_{a}_{c}", f"t_{c}_{a}_{b}"]
    return names


def _lines(model: Model, ids: Array, constant: int) -> Iterator[str]:
    names, groups = _column_names(model, ids), _rows(model)
    senses = chain.from_iterable(sense * len(rows) for sense, rows in groups)
    widths = np.concatenate([np.full(len(rows), rows.shape[1]) for _, rows in groups])
    literals = np.concatenate([rows.ravel() for _, rows in groups])
    row_of, negated = np.repeat(np.arange(len(widths)), widths), literals < 0
    column_of = np.where(negated, ~literals, literals)
    entries = np.split(np.argsort(column_of), np.cumsum(np.bincount(column_of, minlength=len(names))))
    costs = (-np.concatenate((model.pair_gains, model.top_gains.ravel()))).tolist()
    sides = 1 - np.bincount(row_of[negated], minlength=len(widths))

    yield "NAME exactk FREE\nROWS\n N distance\n"
    yield from (f" {sense} r{row}\n" for row, sense in enumerate(senses))
    # Readers disagree on the sign of an objective's constant, so a column that is fixed at 1 carries it.
    yield f"COLUMNS\n MARKER 'MARKER' 'INTORG'\n constant distance {constant}\n"
    for name, cost, mine in zip(names, costs, entries, strict=False):
        terms = sorted(zip(row_of[mine].tolist(), negated[mine].tolist(), strict=True))
        yield f" {name} distance {cost}\n" + "".join(
            f" {name} r{row} {1 - 2 * minus}\n" for row, minus in terms
        )
    yield " MARKER 'MARKER' 'INTEND'\nRHS\n"
    yield from (f" rhs r{row} {side}\n" for row, side in enumerate(sides.tolist()) if side)
    yield "BOUNDS\n FX bound constant 1\n"
    yield from (f" UP bound {name} 1\n" for name in names)
    yield "ENDATA\n"
