"""Rules as a user would write them, to be named as FILE.py:FUNCTION."""

import numpy as np


def majority(tally, known):
    return np.argwhere(tally.delta > 0)


def unanimity(tally, known):
    return np.argwhere(tally.delta == tally.profile.votes)


def borda(tally, known):
    scores = tally.delta.sum(axis=1)
    return np.argwhere(scores[:, None] > scores)


def first_is_last(tally, known):
    scores = tally.delta.sum(axis=1)
    yield scores.argmin(), scores.argmax()
