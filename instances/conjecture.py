"""A rule of one's own, to try as instances/conjecture.py:two_thirds. It is false."""

import numpy as np


def two_thirds(tally, known):
    """A duel that is won by more than 2/3 of the votes is decided."""
    return np.argwhere(3 * tally.delta > tally.profile.votes)
