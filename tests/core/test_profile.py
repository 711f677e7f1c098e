from collections import Counter
from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from exactk import InputError, Profile, Tally
from exactk.core.profile import merge_equal
from tests import brute
from tests.io.support import election, text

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
        ([["a"]], [NAN], "count of vote 1"),
        ([["a"], ["b"]], [1 / 3, 1e9], "overflow"),
        ([["a"]], "n", "cannot be a str"),
        ({"x": ["a"], "y": ["b"]}, {"x": 1, "z": 2}, "nothing for the vote 'y'"),
        (Counter(["Oslo", "Lima"]), None, "split it"),
        (pd.DataFrame({"p": ["a"], "q": ["b"], "r": [3]}), None, "'r' is not a place"),
        (pd.DataFrame({"o": list("wxyz"), "p": list("abab"), "q": list("baba")}), None, "'o' is not a place"),
        (["a>b"], None, "split it"),
        (Counter([("a", "b")]).most_common(), None, "pairs of a ranking and its count"),
        (
            pd.DataFrame({"Rank 1": ["a"], "Rank 2": ["b"], "how many": [3]}),
            None,
            "'how many' is not a place",
        ),
        (pd.DataFrame({"voter": ["x"], "p": ["a"], "q": ["b"]}), None, "'voter' is not a place"),
        (pd.DataFrame({"Oslo": [2], "Lima": [1]}), None, "from_ranks"),
        (pd.DataFrame({"Ann": ["a", "b"], "Bo": ["a", "b"]}), None, "frame.T"),
        (pd.DataFrame({"Judge 1": ["a", "b"], "Judge 2": ["b", "a"]}), None, "frame.T"),
        ([["a"]], [2**60], "overflow"),
        ([["a"]], [1, 1], "one count a vote"),
        ([], None, "no votes"),
    ],
)
def test_bad_rankings_are_refused(rankings, counts, message):
    with pytest.raises(InputError, match=message):
        Profile.from_rankings(rankings, counts)


PADDED = [["a", "b", "c"], ["b", None, NAN], ["a", "b", "c"]]


@pytest.mark.parametrize(
    "rankings",
    [
        PADDED,
        [["a", "b", "c", pd.NA], [pd.NaT, "b", "", {None}], "abc"],
        np.array(PADDED, object),
        pd.DataFrame(PADDED),
        pd.DataFrame(PADDED, columns=["Rank 1", "Rank 2", "Rank 3"], dtype="string").iloc[:, ::-1],
        pd.DataFrame({"ranking": PADDED}),
        pd.Series(PADDED, ["x", "y", "z"]),
        dict(zip("xyz", PADDED, strict=True)),
        Counter([("a", "b", "c"), ("b",), ("a", "b", "c")]),
        pd.DataFrame(PADDED).value_counts(dropna=False),
    ],
    ids=lambda rankings: type(rankings).__name__,
)
def test_rankings_may_come_in_any_container_and_with_padding(rankings):
    assert Profile.from_rankings(rankings) == election("2:a>b>c; b")


def test_padding_changes_no_name():
    assert Profile.from_rankings(pd.DataFrame([[1, 2], [2, None]])) == election("1>2; 2")
    assert Profile.from_rankings([[1.0, 1.5]]).texts == ("1.0", "1.5")
    assert Profile.from_rankings([[None, "a"]], alternatives=["a", None]) == election("None>a")


@pytest.mark.parametrize(
    "counts",
    [
        {"y": 1, "x": 3},
        pd.Series({"z": 9, "y": 1, "x": 3}),
        pd.Series([3, 1]),
        [3.0, 1.0],
        np.float32([3, 1]),
    ],
)
def test_counts_go_by_label_where_they_have_labels(counts):
    ranks = pd.DataFrame({"a": [1, 2], "b": [2, 1]}, index=["x", "y"])
    assert (
        Profile.from_ranks(ranks, counts)
        == Profile.from_scores(-ranks.T, counts, votes_in="columns")
        == Profile.from_rankings({"x": "ab", "y": "ba"}, counts)
        == election("3:a>b; b>a")
    )


def test_counts_follow_their_rows_through_a_sort():
    frame = pd.DataFrame({"a": [1, 2], "b": [2, 1], "n": [3, 1]})
    assert Profile.from_ranks(frame[["a", "b"]][::-1], frame["n"]) == election("3:a>b; b>a")
    assert Profile.from_rankings(["ab", "ba"], {1: 1, 0: 3}) == election("3:a>b; b>a")
    assert Profile.from_rankings(["ab", "ba"], pd.Series({"ba": 1, "ab": 3})) == election("3:a>b; b>a")
    assert Profile.from_rankings([["a"], ["b"]], {("b",): 1, ("a",): 3}) == election("3:a; b")


@pytest.mark.parametrize(
    "counts", [[0.1 + 0.2, 1.5], [Decimal("0.3"), Fraction(3, 2)], np.float32([0.3, 1.5])]
)
def test_decimal_counts_are_scaled_as_in_a_file(counts):
    profile, file = Profile.from_rankings(["ab", "ba"], counts), text("0.3: a > b // 1.5: b > a")
    assert (profile, profile.reading["weight_scale"]) == (file, file.reading["weight_scale"])


BOARD = pd.DataFrame({"acc": [0.9, 0.8], "wer": [0.1, 0.2], "f1": [0.5, 0.6]}, index=["a", "b"])


@pytest.mark.parametrize(
    "lower",
    [
        ["wer"],
        "WER",
        {"wer"},
        {"wer": True, "f1": False},
        pd.Index(["wer"]),
        pd.Series({"f1": False, "wer": True}),
    ],
)
def test_lower_is_better_reverses_only_the_votes_that_it_names(lower):
    for frame, told in ((BOARD, {"votes_in": "columns"}), (BOARD, {}), (BOARD.T, {})):
        assert Profile.from_scores(frame, lower_is_better=lower, **told) == election("2:a>b; b>a")


def test_a_direction_may_be_an_arrow_or_a_mask():
    assert Profile.from_scores(BOARD.rename(columns={"wer": "wer ↓"})) == election("2:a>b; b>a")
    mask = np.array([False, True, False])
    assert Profile.from_scores(BOARD.T.to_numpy(), lower_is_better=mask) == election("2:1>2; 2>1")
    assert Profile.from_scores(BOARD.T, lower_is_better=[False] * 3, votes_in="rows") == election(
        "a>b; 2:b>a"
    )


@pytest.mark.parametrize(
    ("table", "lower", "message"),
    [
        (BOARD.T, ["cer"], "'cer' matches no vote"),
        (BOARD, ["wer"], "'wer' matches no vote"),
        ([[1]], [0], "'0' matches no vote"),
        (BOARD, [True], "each of the 2"),
    ],
)
def test_a_direction_that_fits_no_vote_is_refused(table, lower, message):
    with pytest.raises(InputError, match=message):
        Profile.from_scores(table, lower_is_better=lower, votes_in="rows")


def test_a_missing_time_is_unranked():
    times = pd.DataFrame({"a": pd.to_timedelta(["90s", None]), "b": pd.to_timedelta(["1min", "2h"])})
    for table in (times, times.to_numpy(), times.astype(object), times + pd.Timestamp(0, tz="UTC")):
        assert Profile.from_scores(table, alternatives="ab", lower_is_better=True) == election("b>a; b")
    with pytest.raises(InputError, match="only numbers"):
        Profile.from_scores(times.assign(c=1.0))


def readings(build, *arguments, **keywords):
    with pytest.raises(InputError) as caught:
        build(*arguments, **keywords)
    return [build(*arguments, **keywords | reading) for reading in caught.value.readings]


def test_a_frame_is_asked_what_a_file_would_be():
    board = BOARD.rename(columns={"wer": "bleu"})
    down, across = readings(Profile.from_scores, board)
    assert Profile.from_scores(board.rename_axis("Model")) == down == election("a>b; 2:b>a")
    assert Profile.from_scores(board.rename_axis("Task")) == across != down
    as_cost, kept, without = readings(Profile.from_scores, BOARD, votes_in="columns")
    assert (as_cost, kept, without) == (election("2:a>b; b>a"), down, election("a>b; b>a"))
    square = pd.DataFrame([[1, 2, 3], [3, 1, 2], [2, 3, 1]], index=list("xyz"), columns=list("abc"))
    assert [one.names for one in readings(Profile.from_ranks, square)] == [tuple("xyz"), tuple("abc")]
    assert Profile.from_ranks(square.iloc[:, :2]).names == tuple("xyz")
    with pytest.raises(InputError, match="missing for 'b'"):
        Tally(Profile.from_scores([[1, 2], [3, NAN]], alternatives="ab"))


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


def test_texts_that_permute_the_same_letters_rank_them_whatever_their_case():
    assert Profile.from_rankings(["Abc", "bAc"]).levels.tolist() == [[0, 1, 2], [1, 0, 2]]


def test_a_profile_comes_back_from_its_rankings():
    for profile in map(brute.random_profile, range(60)):
        assert Profile.from_rankings(profile.to_rankings(), alternatives=profile.names) == profile
