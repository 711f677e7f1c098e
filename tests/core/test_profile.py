from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from exactk import InputError, Profile
from exactk.core.profile import merge_equal
from tests.io.support import election

NAN = float("nan")


def test_equal_votes_add_up_and_order_makes_no_difference():
    profile = Profile.from_rankings([["a", "b"], ["b", "a"], ["a", "b"]], [2, 1, 3])
    assert sorted(profile.counts) == [1, 5]
    assert profile.hash == Profile.from_rankings([["b", "a"], ["a", "b"]], [1, 5]).hash
    assert profile != Profile.from_rankings([["b", "a"], ["a", "b"]], [5, 1])


@pytest.mark.parametrize("n", [1, 2, 14, 15, 16, 300])
def test_merged_votes_are_in_the_order_of_their_bytes(n):
    rows = np.random.default_rng(n).integers(-1, n, (200, n)).astype("<i2").repeat(2, axis=0)
    distinct, counts = merge_equal(rows, np.ones(len(rows), np.int64))
    assert [row.tobytes() for row in distinct] == sorted({row.tobytes() for row in rows})
    assert counts.tolist() == [(rows == row).all(axis=1).sum() for row in distinct]


@pytest.mark.parametrize(
    ("rankings", "counts", "message"),
    [
        ([["a", "a"]], None, "twice"),
        ([{"a": 2, "b": 1}], None, "no order"),
        ([["a"]], [-1], "negative"),
        ([["a"]], [0.5], "whole"),
        ([["a"]], [2**60], "overflow"),
        ([["a"]], [1, 1], "one count a vote"),
        ([], None, "no votes"),
    ],
)
def test_bad_rankings_are_refused(rankings, counts, message):
    with pytest.raises(InputError, match=message):
        Profile.from_rankings(rankings, counts)


def test_an_array_of_ranks_may_count_from_one_or_from_zero():
    ranks = np.array([[2, 1, 3], [1.5, 1.5, NAN], [2, 2, 1]])
    assert Profile.from_ranks(ranks, [2, 1, 1], alternatives="abc") == election("2:b>a>c; a=b; c>a=b")
    assert Profile.from_ranks([[1, 0, 2]]) == election("2>1>3")
    assert Profile.from_ranks(np.ma.masked_equal([[1, 0, 2]], 0)) == election("1>3", "123")


def test_a_frame_names_the_alternatives_either_way_round():
    frame = pd.DataFrame({"a": [2, 1], "b": [1, None]}, index=["x", "y"], dtype="Int64")
    assert Profile.from_ranks(frame) == Profile.from_ranks(frame.T, votes_in="columns") == election("b>a; a")


def test_scores_count_only_by_their_order():
    frame = pd.DataFrame({"a": [0.9, -1, NAN], "b": [0.2, -1, 0]})
    assert Profile.from_scores(frame) == election("a>b; a=b; b")
    assert Profile.from_scores(frame, lower_is_better=True) == election("b>a; a=b; b")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([[5, 4, 5]], "from_scores"),
        ([[1, 0, 2], [1, 2, 3]], "NaN"),
        ([1, 2], "two dimensions"),
        ([[1, 2], [1]], "equal length"),
        ([[NAN]], "no votes"),
        (pd.DataFrame({"voter": ["x"], "a": [1]}), "only numbers"),
        (pd.DataFrame([[1, 2]], columns=["a", "a"]), "different names"),
    ],
)
def test_what_is_not_a_table_of_ranks_is_refused(table, message):
    with pytest.raises(InputError, match=message):
        Profile.from_ranks(table)


def test_an_instance_of_preflibtools_keeps_its_numbers():
    orders = {((4,), (2, 9)): 3, ((2,),): 1}
    instance = SimpleNamespace(
        orders=list(orders), multiplicity=orders, alternatives_name={2: "a", 4: "b", 9: "c"}
    )
    profile = Profile.from_preflibtools(instance)
    assert (profile, profile.ids) == (election("3:b>a=c; a"), (2, 4, 9))


def test_both_profiles_of_pref_voting_are_understood():
    names = {"candidates": [0, 1, 2], "cmap": {0: "a", 1: "b", 2: "c"}}
    strict = SimpleNamespace(rankings_counts=(np.array([[2, 0, 1]]), np.array([4])), **names)
    tied = SimpleNamespace(rankings_counts=([SimpleNamespace(rmap={0: 5, 2: 5, 1: 2})], [2.0]), **names)
    assert Profile.from_pref_voting(strict) == election("4:c>a>b")
    assert Profile.from_pref_voting(tied) == election("2:b>a=c")
    with pytest.raises(InputError, match="no rankings"):
        Profile.from_pref_voting([[0, 1]])
