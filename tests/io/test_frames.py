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
