"""Whether a row of scores looks like the other rows. Each test asks for more than chance would give."""

from collections.abc import Callable, Iterator
from math import comb, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactk.io.votes import levels

Scores = NDArray[np.float64]  # a row for each vote, with NaN for what is missing
Mask = NDArray[np.bool_]  # of the rows

_MOST_SAMPLED = 200  # columns
_CHANCE = 0.01
_COPY = 0.03  # the share of a row's spread that a mere copy of it leaves unexplained
_SCALES = (10, 100)  # where marks and percentages end
_FAR = 5  # times the usual greatest score, from which a number is on another scale
_WIDE, _VAST = 5, 20  # times its least number that a row's greatest is
_UNRELATED, _AGREED, _OPPOSED = 0.3, 0.6, 0.5  # correlations of a row with the rest
_BY_SUMS, _BY_WEIGHTS = 0.3, 0.15  # what a summary's fit may miss, as a share of what one row's does


def _finite(scores: Scores) -> Scores:
    return np.where(np.abs(scores) < 1e100, scores, np.nan)


def _ends(scores: Scores) -> tuple[Scores, Scores]:
    return np.fmin.reduce(scores, axis=1), np.fmax.reduce(scores, axis=1)


def are_whole(scores: Scores) -> Mask:
    return np.asarray(~(_finite(scores) % 1 > 0).any(axis=1))


def _last_digits(scores: Scores) -> Scores:
    """The unit to which each row was rounded."""
    known, digits = np.nan_to_num(_finite(scores)), np.full(len(scores), 1e-6)
    for unit in (1e-5, 1e-4, 1e-3, 1e-2, 1e-1, 1):
        digits[(np.abs(known / unit - np.round(known / unit)) <= 1e-4).all(axis=1)] = unit
    return digits


def sampled(scores: Scores) -> Scores:
    """Columns from the whole range of scores, whatever their order in the table."""
    scores = _finite(scores)
    order = np.lexsort(np.nan_to_num(scores[:3]))
    return scores[:, order[:: 1 + (len(order) - 1) // _MOST_SAMPLED]]


def _standard(scores: Scores) -> Scores:
    """Each row with mean 0 and length 1, so that a product is a correlation. What is missing is 0."""
    filled = ~np.isnan(scores)
    means = np.nansum(scores, axis=1) / np.maximum(filled.sum(axis=1), 1)
    centred = np.where(filled, scores - means[:, None], 0)
    lengths = np.linalg.norm(centred, axis=1, keepdims=True)
    return np.asarray(centred / np.where(lengths > 1e-12, lengths, np.inf))


def _agreement(scores: Scores) -> Scores:
    """Each row's correlation with the other rows together."""
    standard = _standard(scores)
    return np.asarray((standard * _standard(standard.sum(axis=0) - standard)).sum(axis=1))


def blend_in(scores: Scores) -> Mask:
    """The rows that keep to the scale of the others, and do not run against them."""
    if scores.shape[1] < 10:  # So few show too little.
        return np.zeros(len(scores), np.bool_)
    most = np.nan_to_num(_ends(_finite(scores))[1])
    has_usual_top = (most < 2 * np.median(most)) & (most > np.median(most) / 10)
    return np.asarray(has_usual_top & (_agreement(sampled(scores)) > -0.3))


def spreads(scores: Scores) -> Scores:
    """How many times each row's greatest number is its least, or 1 if not all are positive."""
    least, most = _ends(_finite(scores))
    return np.asarray(np.divide(most, least, out=np.ones(len(most)), where=least > 0))


def off_scale(scores: Scores) -> Mask:
    """The rows of whole numbers that lie well outside the others, or just outside if those have decimals."""
    scores = _finite(scores)
    filled, whole = ~np.isnan(scores), are_whole(scores)
    if not filled.any():
        return np.zeros(len(scores), bool)
    low, high = map(np.nanmedian, _ends(scores))
    margin = high - low if 2 * whole.sum() < len(scores) else _FAR * abs(high)
    outside = (scores < low - margin) | (scores > high + margin)
    return np.asarray(whole & (3 * outside.sum(axis=1) > filled.sum(axis=1)))


def of_another_kind(scores: Scores) -> Mask:
    """The rows that look like sizes, counts, places or Elo ratings, among rows that do not."""
    scores = _finite(scores)
    (least, most), whole, spread = np.nan_to_num(_ends(scores)), are_whole(scores), spreads(scores)
    usual_top, usual_spread = np.median(most), np.median(spread)
    whole_is_rare = 2 * whole.sum() < len(scores)
    share_a_scale = ((least <= usual_top) & (most >= np.median(least))).mean() > 0.5
    can_be_compared = ((~np.isnan(scores)).sum(axis=1) > 4) & (most > least)
    is_unrelated = can_be_compared & (_agreement(scores) < _UNRELATED)

    found = off_scale(scores) | (whole & _overflow(least, most))
    if whole_is_rare:  # counts
        found |= whole & is_unrelated
    if usual_spread < _WIDE:  # sizes
        # A hard task has a wide spread too, but it seldom comes alone, and it keeps to the others' scale.
        is_alone = len(scores) > 3 and (spread > _WIDE).sum() == 1
        found |= (spread > _VAST) & ((most > 2 * usual_top) | is_alone)
    if share_a_scale and usual_spread < 3:  # sizes among scores that lie close together
        found |= is_unrelated & (spread > 4 * usual_spread)
    if share_a_scale and usual_top > 0:  # ratings
        found |= least > _FAR * usual_top
    places = levels.are_rankings(scores, dense=False) & (most > 3)
    places_stand_out = whole_is_rare or usual_top > 2 * scores.shape[1]
    if places_stand_out and 2 * places.sum() < len(scores):
        found |= places
    return np.asarray(found)


def _overflow(least: Scores, most: Scores) -> Mask:
    """The rows that pass 10 or 100, where half of all rows are marks or percentages that end there."""
    is_wide, found = most - least > 1.5 * np.median(most - least), np.zeros(len(most), bool)
    for end in _SCALES:
        if 2 * ((end / 2 < most) & (most <= end)).sum() >= len(most):
            found |= most > np.where(is_wide, end, 1.2 * end)
    return found


def summaries(scores: Scores) -> tuple[Mask, Mask]:
    """The rows that are exactly the mean or the sum of the others: beyond chance, and at all."""
    filled = np.isfinite(scores)
    known, digit = np.where(filled, scores, 0), _last_digits(scores)
    rest = known.sum(axis=0) - known
    means = rest / np.maximum(filled.sum(axis=0) - 1, 1)
    off_mean = np.abs(np.where(filled, known - means, 0)).max(axis=1, initial=0)
    off_sum = np.abs(np.where(filled, known - rest, 0)).max(axis=1, initial=0)
    agrees = (np.minimum(off_mean, off_sum) <= digit) & (len(scores) > 2)
    usual_miss = np.median(off_mean) if len(scores) else 0
    luck = (digit / np.maximum(usual_miss, digit)) ** filled.sum(
        axis=1
    )  # that a row comes so close throughout
    return agrees & (len(scores) * luck < _CHANCE), agrees


class _Fit(NamedTuple):
    misses: Scores
    freedom: int  # the numbers that were fitted, less the parameters
    tries: float  # how many fits like it were open, each halved for a sign that could have been wrong


_Fits = Callable[[Scores, Scores], Iterator[_Fit]]


def most_central(scores: Scores, most: int) -> list[int]:
    """The rows that go best with all the others, as a summary of them does."""
    return np.argsort(-_agreement(scores), kind="stable")[:most].tolist()


def is_explained(row: Scores, others: Scores) -> bool:
    """Whether the others together fit it far better than any one does, as they do a total or a mean."""
    if len(others) < 2:
        return False
    scores, digit = np.vstack([row, others]), _last_digits(row[None])[0]
    known, complete = scores[:, ~np.isnan(row)], scores[:, ~np.isnan(scores).any(axis=0)]
    return _is_fitted(known, digit, _by_sums, _BY_SUMS) or _is_fitted(
        complete, digit, _by_weights, _BY_WEIGHTS
    )


def _is_fitted(scores: Scores, digit: float, fits: _Fits, most: float) -> bool:
    """Whether some fit misses the first row by at most this share of what the best single row does."""
    row, standard = scores[0], _standard(scores)
    left = np.sqrt(np.maximum(1 - np.einsum("va,a->v", standard, standard[0]) ** 2, 0))
    others = (left > _COPY) & standard.any(axis=1)
    if len(row) < 4 or others.sum() < 2 or not standard[0].any():
        return False
    by_one = left[others].min() * row.std() * sqrt(len(row) / (len(row) - 2))
    for misses, freedom, tries in fits(row, scores[others]):
        # No fit can come closer than the rounding, but by luck.
        share = max(np.linalg.norm(misses) / sqrt(max(freedom, 1)), digit / sqrt(12)) / by_one
        if share < most and len(scores) * tries * share**freedom < _CHANCE:
            return True
    return False


def _by_sums(row: Scores, others: Scores) -> Iterator[_Fit]:
    """By the others' sum, mean or median, or the mean of their standard scores, on any scale."""
    centred, sums = row - row.mean(), np.nansum(others, axis=0)
    counts = np.maximum((~np.isnan(others)).sum(axis=0), 1)
    middles = np.take_along_axis(np.sort(others, axis=0), np.array([(counts - 1) // 2, counts // 2]), axis=0)
    mixes = [sums, sums / counts, np.nan_to_num(middles).sum(axis=0), _standard(others).sum(axis=0)]
    for mix in _standard(np.array(mixes)):
        yield _Fit(centred - max(centred @ mix, 0) * mix, len(row) - 2, 0.5)


def _by_weights(row: Scores, others: Scores) -> Iterator[_Fit]:
    """By a weighted mean, and then by one on any scale. Each needs more numbers than it has weights."""
    if len(row) >= len(others):
        heavy = 1e3 * np.abs(row).max()  # To fit one more column of this, the weights must add up to 1.
        widened = np.pad(others, ((0, 0), (0, 1)), constant_values=heavy)
        yield _weighted(np.append(row, heavy), widened, len(row) + 1)
    if len(row) > len(others) + 1:
        yield _weighted(row - row.mean(), others - others.mean(axis=1, keepdims=True), len(row) - 1)


def _weighted(row: Scores, others: Scores, size: int) -> _Fit:
    """Least squares, less the rows that would need a negative weight."""
    products, targets, used = others @ others.T, others @ row, np.arange(len(others))
    products[used, used] *= 1 + 1e-12  # Some rows may depend on each other.
    while len(used):
        weights = np.linalg.solve(products[np.ix_(used, used)], targets[used])
        if (weights >= 0).all():
            tries = comb(len(others), len(used)) / 2 ** (len(used) - 1)
            return _Fit(row - weights @ others[used], size - len(used), max(tries, 0.1))
        used = used[weights >= 0]
    return _Fit(row, size, 1)


def against(scores: Scores) -> Mask:
    """The rows that run plainly against the rest, while the rest agree. The smaller side is meant."""
    if len(scores) < 2 or scores.shape[1] < 4:
        return np.zeros(len(scores), bool)
    places = np.where(np.isnan(scores), np.nan, levels.from_values(scores))
    standard = _standard(_standard(scores) + _standard(places))  # One wild score must not decide.
    together = np.einsum("va,wa->vw", standard, standard)
    sides = np.where(np.linalg.eigh(together)[1][:, -1] < 0, -1, 1)
    sides *= np.sign(sides.sum()) or sides[0]
    # How each row goes with all the others, once those of the smaller side are turned round.
    along = sides * _agreement(sides[:, None] * standard)
    deviations = {2: 1.9, 3: 1.75}.get(len(scores), 1.5)  # The fewer the rows, the less they bear it out.
    noise = 1 / np.sqrt(np.maximum((~np.isnan(scores)).sum(axis=1) - 1, 1))  # of a correlation
    plain = np.maximum(_OPPOSED, deviations * noise)
    found, rest = along < -plain, along[(along >= -plain) & standard.any(axis=1)]
    if len(rest):
        most_agree = np.median(rest) > max(_AGREED, 0.9 * plain.min())
        few_disagree = np.quantile(rest, 0.15) > 0
        found &= most_agree and few_disagree
    return np.asarray(found & (sides < 0))
