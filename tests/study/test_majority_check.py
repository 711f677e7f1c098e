from fractions import Fraction

import numpy as np
import pytest

from exactk import InputError, Profile
from exactk.study import majority_lp
from exactk.study.majority_check import check_rule, parse_threshold, programmes
from exactk.study.majority_lp import Programme
from tests import brute
from tests.duels import shares

THREE_QUARTERS = Fraction(3, 4)


def assert_is_counterexample(record):
    example = record["counterexample"]
    votes, names = example["votes"], example["alternatives"]
    profile = Profile.from_rankings(
        [v["ranking"] for v in votes], [v["count"] for v in votes], alternatives=names
    )
    x, ahead = names.index("x"), set(map(names.index, example["beaten_by"]))
    for a in set(range(len(names))) - {x}:
        assert shares(profile)[(a, x) if a in ahead else (x, a)] >= Fraction(record["threshold"])
    distance, medians = brute.medians(profile, record["k"])
    breaking = [[names[a] for a in median] for median in medians if set(median[: median.index(x)]) != ahead]
    assert breaking
    assert (example["distance"], example["breaking_medians"]) == (distance, breaking)


@pytest.mark.parametrize(("k", "n"), [(3, 2), (3, 3), (3, 4), (3, 5), (2, 3), (2, 5), (2, 6)])
def test_the_three_quarters_rule_holds_where_the_paper_says(k, n):
    solved = []
    record = check_rule(THREE_QUARTERS, n, k, solved.append)
    assert record["holds"]
    assert "counterexample" not in record
    assert sum(solved) == record["programmes"] == {2: 2, 3: 9, 4: 28, 5: 75, 6: 186}[n]
    assert (k, n) != (3, 5) or record["margin"] == pytest.approx(-1 / 14)


def test_at_six_alternatives_it_fails_but_its_weak_form_holds():
    record = check_rule(THREE_QUARTERS, 6, 3)
    assert not record["holds"]
    assert [case["beaten_by"] for case in record["cases"] if not case["holds"]] == [3, 4]
    assert_is_counterexample(record)


def test_a_margin_of_exactly_zero_is_a_failure():
    record = check_rule(Fraction(2, 3), 3, 2)
    assert (record["holds"], record["margin"]) == (False, 0)
    assert_is_counterexample(record)
    assert check_rule(Fraction(667, 1000), 3, 2)["holds"]


@pytest.mark.parametrize(
    ("threshold", "n", "k"), [("0.51", 4, 3), ("5/7", 4, 3), ("666/1000", 4, 2), ("0.7", 5, 4)]
)
def test_a_counterexample_has_whole_counts_and_stands_up_to_brute_force(threshold, n, k):
    assert_is_counterexample(check_rule(parse_threshold(threshold), n, k))


def test_a_solver_that_wrongly_reports_a_negative_margin_is_not_believed(monkeypatch):
    def wrong(lead, slack):
        return -1.0, np.eye(lead.shape[1])[0], np.ones(len(lead) + len(slack))

    monkeypatch.setattr(majority_lp, "_maximise", wrong)
    monkeypatch.setattr(majority_lp, "MOST_VOTES", 10)
    with pytest.raises(InputError, match="certify"):
        list(Programme(3, 2, Fraction(2, 3)).outcomes(1))


@pytest.mark.parametrize("text", ["", "most", "3/0", "1/2", "5/4", "-3/4", "nan", "1e999999999", "0.6667"])
def test_a_threshold_that_cannot_be_checked_is_refused(text):
    with pytest.raises(InputError, match="threshold"):
        parse_threshold(text)


def test_too_many_alternatives_are_refused():
    with pytest.raises(InputError, match="out of reach"):
        programmes(10**9)
