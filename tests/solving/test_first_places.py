import numpy as np
import pytest

import exactk
from exactk import engines
from exactk.prune import table
from exactk.render.text.result import describe
from exactk.solving import scheduler, tie_phases
from tests import brute, policies


def stop_once_the_top_is_asked(monkeypatch):
    def stopping(ties, medians, top, settle=tie_phases.settle_first_places):
        settle(ties, medians, top)
        medians.deadline.stop()

    monkeypatch.setattr(tie_phases, "settle_first_places", stopping)


@pytest.mark.parametrize(("k", "by"), [(2, "head"), (3, "head"), (3, "rule"), (3, "cover"), (4, "cover")])
def test_a_top_that_is_settled_before_the_rest_is_that_of_all_medians(monkeypatch, k, by):
    early = tied = 0
    for seed in brute.seeds(70, k):
        rng = np.random.default_rng(seed)
        scores = rng.normal(np.arange(13) ** 3 / 300, 2, (4, 13)).round()
        scores[:, 11] = scores[:, 12] if seed % 4 == 0 else scores[:, 11]
        profile = exactk.Profile.from_scores(scores)
        question = {"top": 1 + seed % 4, "before": [profile.names[9:11]] * (seed % 3 == 0)}
        whole = exactk.solve(profile, k, engine="dp", **question)
        with monkeypatch.context() as patch:
            stop_once_the_top_is_asked(patch)
            if by != "rule":
                patch.setattr("exactk.prune.chain.strongest", lambda *_: table.RULES["none"])
            if by == "head":
                patch.setattr(scheduler, "LARGE", 0)
            if by == "cover":
                policies.use(patch, policies.COVER)
                patch.setattr(engines, "_few_subsets", lambda _: False)
            result = exactk.solve(profile, k, **question)
        assert result.top["complete"]
        for key in ("certain", "possible"):
            assert set(result.top[key]) == set(whole.top[key]), seed
        assert result.winners == whole.winners, seed
        early += result.status != "optimal"
        tied += result.status != "optimal" and result.top["certain"] != result.top["possible"]
    assert early > 5
    assert tied


def test_the_text_leads_with_the_top_of_a_ranking_that_is_not_proved(monkeypatch):
    scores = np.random.default_rng(0).normal(size=(9, 260))
    scores[:7, :3] += [30, 20, 10]
    stop_once_the_top_is_asked(monkeypatch)
    result = exactk.solve(exactk.Profile.from_scores(scores), top=2, max_rounds=1)
    first, second = result.profile.names[:2]
    lines = list(describe(result, "votes.csv", 2, False))
    assert lines[0] == f"Top 2 is proved. In it for certain: {first}, {second}; also possible: nobody"
    assert (lines[1].startswith("NOT PROVED"), result.proved_places >= 3) == (True, True)
    assert "  and 230 more, which --json lists" in lines


@pytest.mark.parametrize(
    ("k", "length", "told"), [(3, 40, True), (2, 40, False), (3, 120, False), (3, 5, False)]
)
def test_an_unproved_answer_on_long_truncated_lists_points_to_kemeny(k, length, told):
    lists = [np.random.default_rng(seed).permutation(120)[:length].tolist() for seed in range(6)]
    result = exactk.solve(exactk.Profile.from_rankings(lists, alternatives=range(120)), k, time_limit=0)
    assert result.status != "optimal"
    assert any("-k 2 is far easier" in line for line in describe(result, "lists.csv", None, False)) == told
