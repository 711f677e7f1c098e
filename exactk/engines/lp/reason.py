"""A bound's reason, as the step ``bound`` of docs/proof-format.md."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from exactk.core.steps import packed
from exactk.engines.lp.cuts import Rows
from exactk.model.cover import Cover, triangles
from exactk.model.linear import Model
from exactk.runtime.arrays import Array


class Reason(NamedTuple):
    """The multipliers, in whole numbers."""

    model: Model
    cover: Cover
    rows: Rows
    pulls: Array
    v: Array

    def step(self, scale: int, most: int, fixed: Array, if_broken: int) -> bytes:
        model, cover = self.model, self.cover
        is_open = np.triu(model.block.relation == 0, 1)
        cuts = (*self._cuts(3), *self._cuts(4))
        # The checker has every triple of loose pairs, also those that gain nothing.
        every, key = triangles(cover.loose), len(is_open) ** np.array([2, 1, 0])
        pulls = np.zeros_like(every)
        pulls[np.searchsorted(every @ key, cover.triples @ key)] = self.pulls
        covering = (cover.loose[is_open], cover.weights[is_open])
        return packed(
            "bound",
            model.block.members,
            *covering,
            (cover.grain, scale),
            pulls,
            *cuts,
            (most, if_broken),
            fixed,
        )

    def _cuts(self, size: int) -> tuple[Array, Array, Array]:
        """The cuts over sets of this size, in terms that are 0 in the block's first order."""
        model, rows = self.model, self.rows
        chosen = (self.v > 0) & ((rows.cuts["members"][:, 3] < 0) == (size == 3))
        sets, lengths = np.sort(rows.cuts["members"][chosen, :size]), np.diff(rows.starts)
        entries, row = np.repeat(chosen, lengths), np.repeat(np.arange(len(sets)), lengths[chosen])
        columns, coefficients = rows.columns[entries], rows.coefficients[entries]
        # A pair or a triple is known by the bits of its members' ranks within the set.
        first_term, count = np.zeros(2**size, np.int64), 0
        for members in (*combinations(range(size), 2), *combinations(range(size), 3)):
            first_term[sum(1 << i for i in members)], count = count, count + len(members) - 1

        def terms_of(members: Array, row: Array) -> Array:
            return first_term[(1 << (sets[row, None] < members[..., None]).sum(axis=2)).sum(axis=1)]

        table, is_pair = np.zeros((len(sets), count), np.int8), columns < len(model.pairs)
        table[row[is_pair], terms_of(model.pairs[columns[is_pair]], row[is_pair])] = -coefficients[is_pair]
        triple, top = np.divmod(columns[~is_pair] - len(model.pairs), 3)
        row, coefficients = row[~is_pair], coefficients[~is_pair]
        first = terms_of(model.members[triple], row)
        for other in (1, 2):  # The first member tops a triple unless another does.
            np.add.at(
                table, (row, first + other - 1), coefficients * (top == other) - coefficients * (top == 0)
            )
        return sets, self.v[chosen], table
