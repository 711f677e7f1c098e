"""In Python, results give back the labels that were given."""

import json
from datetime import date
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import exactk
from exactk import InputError, Profile

VOTES = np.array([[2, 0, 1, 3], [2, 1, 0, 3], [0, 2, 3, 1]])
RANKS = pd.DataFrame(VOTES.argsort() + 1)[[3, 1, 0, 2]]
PREF_VOTING = SimpleNamespace(
    rankings_counts=(VOTES, np.ones(3, int)), candidates=[0, 1, 2, 3], cmap={c: str(c) for c in range(4)}
)


@pytest.mark.parametrize(
    "build",
    [
        lambda: Profile.from_rankings(VOTES),
        lambda: Profile.from_rankings(VOTES.tolist()),
        lambda: Profile.from_rankings(np.column_stack((VOTES, [np.nan] * 3))),
        lambda: Profile.from_ranks(RANKS),
        lambda: Profile.from_scores(-RANKS),
        lambda: Profile.from_pref_voting(PREF_VOTING),
    ],
)
def test_integers_stay_integers_in_the_order_of_their_values(build, tmp_path):
    profile = build()
    assert [(type(name), name) for name in profile.names] == [(int, a) for a in range(4)]
    assert exactk.Tally(profile).delta[0].tolist() == [0, 1, -1, 3]
    result = exactk.solve(profile, all_medians=True, top=1, before=[(0, 3)], proof=tmp_path / "p")
    assert (result.ranking, result.winners, result.medians) == ([2, 0, 1, 3], [2], [[2, 0, 1, 3]])
    assert (result.top["certain"], result.problem["before"]) == ([2], [[0, 3]])
    assert exactk.verify(tmp_path / "p", profile).ranking == list(result.to_frame()["name"]) == result.ranking
    assert exactk.score(profile, result.ranking) == exactk.score(profile, "2 > 0 > 1 > 3")
    assert (0, 3) in exactk.find_precedences(profile).pairs
    found = exactk.explain(profile, why=(0, 2))
    assert (found.condorcet_winner, found.why["ahead"], found.first_choices[2]) == (2, 2, 2)
    assert found.rivals[0]["name"] == found.rivals[0]["ballot"][0] == 0


def test_ties_among_integers_are_broken_by_value():
    assert exactk.solve(Profile.from_rankings([[10, 9], [9, 10]])).ranking == [9, 10]
    assert exactk.solve(Profile.from_rankings([[10, 9], [9, 10]], alternatives=[10, 9])).ranking == [10, 9]


def test_any_label_comes_back_and_its_record_is_json(tmp_path):
    days = [date(2020, 1, 2), date(2020, 1, 1), "never", 7]
    profile = Profile.from_rankings([days])
    found = exactk.explain(profile, before=[days[:2], days[2:]])
    assert found.ranking == list(found.places) == days
    assert json.loads(json.dumps(found.to_dict()))["ranking"] == ["2020-01-02", "2020-01-01", "never", 7]
    exactk.io.write_preflib(profile, tmp_path / "v.soc")
    assert exactk.read(tmp_path / "v.soc") == profile


def test_an_integer_is_a_name_in_every_argument_where_names_are_integers():
    profile = Profile.from_rankings([[1, 2, 3]])
    assert exactk.solve(profile, before=[(2, 1)]).ranking == [2, 1, 3]
    assert exactk.solve(profile, prune=lambda *_: [(2, 1)]).ranking == [2, 1, 3]
    with pytest.raises(InputError, match="a name or a position"):
        exactk.solve(profile, prune=lambda tally, _: np.argwhere(tally.delta > 0))
    with pytest.raises(InputError, match="no alternative '1'"):
        exactk.solve(Profile.from_rankings([[10, 20]]), before=["20 > 1"])


@pytest.mark.parametrize("names", ["abc", "123"])
def test_an_integer_is_no_name_where_names_are_text(names):
    profile = Profile.from_rankings([list(names)])
    assert exactk.solve(profile, prune=lambda *_: [(2, 1)]).ranking[1] == names[2]
    with pytest.raises(InputError, match="no alternative 2; use one of '"):
        exactk.solve(profile, before=[(2, 1)])


def test_a_warning_is_of_our_class_and_names_the_line_that_called():
    with pytest.warns(exactk.ExactkWarning, match="given twice") as caught:
        exactk.io.read_bytes(b"a > b > a\n", "v.txt")
    assert [each.filename for each in caught] == [__file__]
