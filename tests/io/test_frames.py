"""A data frame goes through the same reader as a file."""

import pandas as pd
import pytest

from exactk import InputError, read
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
