"""A data frame goes through the same reader as a file."""

import numpy as np
import pandas as pd
import pytest

from exactk import InputError, Profile, read, solve
from tests.io.support import INPUTS, election


@pytest.mark.parametrize(
    "name",
    ["ballots", "ballots-counted", "ballots-in-columns", "grid-ties", "grid-turned", "grid-web-form", "long"],
)
def test_a_frame_is_the_election_of_its_file(name):
    path = INPUTS / f"{name}.csv"
    assert read(pd.read_csv(path)) == read(path)


def test_an_index_of_labels_is_a_column():
    frame = pd.DataFrame({"p": [0.9, 0.1], "q": [0.7, None]}, index=["A", "B"])
    assert read(frame.rename_axis("Model"), layout="scores") == election("A>B; A")
    assert (
        read(frame.rename_axis("model").reset_index().melt("model", var_name="task"), layout="scores").votes
        == 2
    )
    with pytest.raises(InputError, match="the data frame: the table does not show") as caught:
        read(frame, layout="scores")
    assert caught.value.readings == [{"votes_in": "columns"}, {"votes_in": "rows"}]


def test_a_frame_without_headings_or_with_lists_is_read():
    votes = [["A", "B", "C"], ["A", "C", None], ["B", "A", "C"]]
    assert read(pd.DataFrame(votes)) == election("A>B>C; A>C; B>A>C")
    assert read(pd.DataFrame({"order": [["A", {"B", "C"}], ["C", "A"]]})) == election("A>B=C; C>A")


JUDGES = {"Ann": [2, 1, 3, 4], "Bo": [1, 2, 4, 3], "Cy": [2, 1, 4, 3]}


def test_an_unnamed_index_of_ids_names_the_rows():
    frame, ids = pd.DataFrame(JUDGES, index=[101, 102, 103, 104]), ["101", "102", "103", "104"]
    right = election("102>101>103>104; 101>102>104>103; 102>101>104>103", ids)
    assert read(frame, votes_in="columns") == right
    assert read(frame.set_axis(range(3), axis=1), votes_in="columns") == right
    assert read(-frame / 2, layout="scores", votes_in="columns") == right


def test_the_first_vote_never_names_the_rows():
    with pytest.raises(InputError):
        read(pd.DataFrame(JUDGES), votes_in="columns")


def test_the_index_of_a_frame_that_lost_rows_is_no_alternative():
    frame = pd.DataFrame([[1, 2, 3], [3, 1, 2], [2, 1, 3], [1, 3, 2]], columns=list("ABC")).iloc[[3, 1]]
    assert read(frame) == election("A>C>B; B>C>A")


SCORES = pd.DataFrame(
    {"A": [0.91, 0.15, 0.52, 0.33], "B": [0.24, 0.81, 0.63, 0.12], "C": [0.47, 0.36, 0.98, 0.75]},
    index=pd.Index(["t1", "t2", "t3", "t4"], name="Task"),
)
BY_MODEL = SCORES.T.rename_axis("Model")


def outcomes(build, **options):
    """The election, or those that a question offers."""
    try:
        profile = build(**options)
    except InputError as error:
        assert "--" not in str(error)
        return [outcomes(build, **options | reading) for reading in error.readings]
    return profile, profile.reading["layout"], sorted(label for label, *_ in profile.labelled)


@pytest.mark.parametrize(
    "frame",
    [
        SCORES,
        BY_MODEL,
        SCORES.rename_axis(None),
        SCORES.assign(Mean=SCORES.mean(axis=1)),
        SCORES.assign(Mean=[0.5, 0.1, 0.9, 0.2]),
        SCORES.mask(SCORES > 0.9, 999),
        BY_MODEL.assign(Mean=SCORES.mean()),
        BY_MODEL.assign(latency=[0.3, 0.2, 0.7]),
        BY_MODEL.assign(empty=np.nan),
    ],
)
def test_from_scores_and_read_agree_on_the_election_its_tasks_and_its_questions(frame):
    direct = outcomes(lambda **options: Profile.from_scores(frame, **options))
    assert direct and direct == outcomes(lambda **options: read(frame, layout="scores", **options))


@pytest.mark.parametrize("build", [Profile.from_scores, lambda frame: read(frame, layout="scores")])
def test_a_missing_score_in_a_frame_asks_for_the_keyword(build):
    with pytest.raises(InputError, match="unranked='last' or 'ignore'") as caught:
        solve(build(SCORES.mask(SCORES > 0.95)))
    assert caught.value.readings == [{"unranked": "last"}, {"unranked": "ignore"}]


def test_a_flag_that_a_message_quotes_from_a_frame_stays_as_it_is():
    with pytest.raises(InputError, match=r"'--cost' may be a cost.*give cost= or as_written="):
        Profile.from_scores(BY_MODEL.assign(**{"--cost": [0.3, 0.2, 0.7]}))


def test_the_floats_of_an_array_keep_their_order_and_ties_and_are_not_changed():
    scores = np.array([[0.3, 0.1 + 0.2, 0.3, 5e-324, 0.0, -0.0, np.inf]])
    scores.flags.writeable = False
    assert Profile.from_scores(scores) == election("7>2>1=3>4>5=6")


def test_a_column_of_counts_is_never_silently_an_alternative():
    with pytest.raises(InputError, match="give it as counts="):
        Profile.from_scores(SCORES.assign(Count=[1, 2, 1, 1]))


def test_a_blank_is_a_code_among_the_numbers_and_never_the_number_of_an_alternative():
    frame = pd.DataFrame([[1, 2, 0], [0, 1, 2]])
    assert Profile.from_ranks(frame, blank=[0], votes_in="rows") == election("0>1; 1>2")
