from collections import Counter
from itertools import combinations, permutations
from math import prod

import numpy as np
import pytest

from exactk import InputError
from exactk.study import vote_models
from exactk.study.culture import drawn_profile
from exactk.study.vote_models import VoteModel, dispersion


def draw(text, shape, keep=None):
    return VoteModel.parse(text, keep).draw(np.random.default_rng(1), shape)


def swaps(order):
    return sum(a > b for a, b in combinations(order, 2))


def luce(order):
    return prod(0.5 ** order[i] / sum(0.5**a for a in order[i:]) for i in range(len(order)))


@pytest.mark.parametrize(
    ("model", "weight"),
    [
        ("uniform", lambda order: 1),
        ("mallows:1", lambda order: 1),
        ("mallows:0.6", lambda order: dispersion(4, 0.6) ** swaps(order)),
        ("plackett-luce:0.5", luce),
        ("urn:2", lambda order: 1),
        ("euclidean", lambda order: 1),
        ("single-peaked", lambda order: all(max(order[:i]) - min(order[:i]) == i - 1 for i in range(1, 5))),
    ],
)
def test_each_ranking_turns_up_as_often_as_the_model_says(model, weight):
    size = 40_000
    seen = Counter(map(tuple, draw(model, (size, 3, 4))[:, -1].argsort().tolist()))
    total = sum(map(weight, permutations(range(4))))
    for order in permutations(range(4)):
        expected = size * weight(order) / total
        assert abs(seen[order] - expected) <= 4.5 * expected**0.5, order


@pytest.mark.parametrize(("n", "normalised"), [(5, 0.2), (40, 0.5), (40, 0.9), (7, 0)])
def test_normalised_dispersion_is_the_share_of_a_uniform_votes_swaps(n, normalised):
    places = draw(f"mallows:{normalised}", (1, 4000, n))[0]
    mean = np.triu(places[:, :, None] > places[:, None]).sum() / len(places)
    assert mean / (n * (n - 1) / 4) == pytest.approx(normalised, abs=0.01)


@pytest.mark.parametrize("contagion", [0, 0.25, 3])
def test_any_two_urn_votes_are_copies_as_often_as_the_contagion_says(contagion):
    votes = draw(f"urn:{contagion}", (10_000, 6, 12))
    for first, second in ((0, 1), (0, 5), (3, 5)):
        equal = (votes[:, first] == votes[:, second]).all(axis=1).mean()
        assert equal == pytest.approx(contagion / (1 + contagion), abs=0.02)


def test_the_voters_of_a_euclidean_election_share_its_alternatives():
    """On a line, n alternatives leave at most C(n, 2) + 1 rankings, and a plane leaves more."""
    line, plane = (draw(f"euclidean:{dimensions}", (20, 300, 5)) for dimensions in (1, 2))
    assert max(len(np.unique(votes, axis=0)) for votes in line) == 11
    assert 11 < max(len(np.unique(votes, axis=0)) for votes in plane) <= 46


def test_truncation_keeps_the_first_places_of_the_same_votes():
    whole, cut = draw("mallows", (2, 200, 8)), draw("mallows", (2, 200, 8), (2, 4))
    lengths = (cut >= 0).sum(axis=2, keepdims=True)
    assert set(lengths.flat) == {2, 3, 4}
    assert (cut == np.where(whole < lengths, whole, -1)).all()


@pytest.mark.parametrize(
    "text",
    [
        "zipf",
        "",
        "uniform:1",
        "mallows:1.1",
        "mallows:nan",
        "mallows:",
        "plackett-luce:0",
        "urn:-1",
        "urn:inf",
        "euclidean:1.5",
        "single-peaked:1",
    ],
)
def test_a_model_that_makes_no_sense_is_refused(text):
    with pytest.raises(InputError, match=r"choose from|write it as"):
        VoteModel.parse(text)


@pytest.mark.parametrize("name", vote_models.FAMILIES)
def test_drawing_in_pieces_gives_the_same_election(monkeypatch, name):
    def drawn():
        levels = VoteModel.parse(name, (2, 4)).draw(np.random.default_rng(1), (3, 200, 5))
        return levels.tolist(), drawn_profile(levels[0])

    whole = drawn()
    monkeypatch.setattr(vote_models, "PIECE_CELLS", 37)
    assert drawn() == whole
