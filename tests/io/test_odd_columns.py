"""Columns that are no tasks are questions, each with its own answer, and ordinary tasks are none."""

import random
import statistics

import pandas as pd
import pytest

from exactk import InputError, Profile
from exactk.io import read_bytes
from exactk.render.text.reading import describe_reading
from tests.io.support import delimited, election, offered, refusal, text

DOWN = {"layout": "scores", "votes_in": "columns"}
TASKS = ["Luku", "Koodi", "Laki", "Kemia", "Taide", "Logiikka"]


def tasks(rng, models):
    """Better models tend to do better in every task."""
    skills = [rng.gauss(60, 9) for _ in range(models)]
    return {task: [round(skill + rng.gauss(0, 5), 1) for skill in skills] for task in TASKS}


def saved(columns, rng=None):
    names = rng.sample(list(columns), len(columns)) if rng else list(columns)
    rows = zip(*(columns[name] for name in names), strict=True)
    return delimited([["Malli", *names], *([f"m{a}", *row] for a, row in enumerate(rows))]).encode()


def board(columns, **options):
    return read_bytes(saved(columns), "board", **DOWN, **options)


def by_model(columns, cell):
    return [cell(row) for row in zip(*(columns[task] for task in TASKS), strict=True)]


def weighted(row):
    return sum(weight * score for weight, score in zip((3, 1, 2, 1, 4, 1), row, strict=True)) / 12


NO_TASKS = {
    "a rescaled total": lambda rng, row: round(sum(row) / 6.4, 1),
    "a weighted mean": lambda rng, row: round(weighted(row), 2),
    "a weighted index": lambda rng, row: round(weighted(row) * 17 + 100, 1),
    "a median": lambda rng, row: round(statistics.median(row), 2),
    "sizes": lambda rng, row: round(10 ** rng.uniform(-0.4, 2.2), 1),
    "counts of reviews": lambda rng, row: round(10 ** rng.uniform(1, 3.5)),
}


@pytest.mark.parametrize("kind", NO_TASKS)
@pytest.mark.parametrize("models", [10, 60])
def test_a_column_that_is_no_task_is_asked_about_and_left_out_first(kind, models):
    for seed in range(10):
        rng = random.Random(seed)
        columns = tasks(rng, models)
        content = saved(columns | {"Qxz": by_model(columns, lambda row: NO_TASKS[kind](rng, row))}, rng)  # noqa: B023
        assert offered(content, **DOWN)[0] == board(columns), seed


def test_ordinary_tasks_are_seldom_a_question():
    asked = 0
    for seed in range(150):
        rng = random.Random(seed)
        try:
            board(tasks(rng, rng.choice([4, 5, 8, 30])))
        except InputError:
            asked += 1
    assert asked <= 4


def test_a_copy_of_a_task_is_no_summary():
    columns = tasks(random.Random(1), 20)
    assert board(columns | {"Qxz": [score + 1 for score in columns["Laki"]]}).votes == 7


def test_costs_run_against_the_rest_whichever_side_is_larger():
    rng = random.Random(2)
    columns = tasks(rng, 12)
    costs = {
        name: by_model(columns, lambda row: round(0.9 - sum(row) / 900 + rng.gauss(0, 0.02), 3))
        for name in "PQR"
    }
    for kept in (TASKS, TASKS[:2]):
        both = {task: columns[task] for task in kept} | costs
        assert board(both, cost=list(costs), as_written="*") in offered(saved(both), **DOWN)[:2]


def test_a_judge_may_disagree_with_the_others():
    rows = "A,9,8.5,9.5,2.5 // B,7,7.5,7,4 // C,5,5.5,6,6.5 // D,4,3.5,3,8 // E,1,2.5,1.5,9"
    assert text("Team,Judge 1,Judge 2,Judge 3,Judge 4 // " + rows, **DOWN).votes == 4
    assert "'s' runs against" in refusal("Team,p,q,r,s // " + rows, **DOWN)


def test_an_elo_rating_can_stay_while_a_total_goes():
    rng = random.Random(3)
    columns = tasks(rng, 12)
    columns["Elo"] = [rng.randint(1100, 1400) for _ in range(12)]
    content = saved(columns | {"Qxz": by_model(columns, lambda row: round(sum(row), 1))})
    likeliest, *others = offered(content, **DOWN)
    assert likeliest == board(columns, as_written="Elo")
    assert {tuple(one.reading["columns_voted"][6:]) for one in others} >= {(), ("Qxz",), ("Elo", "Qxz")}
    assert "columns that voted: 'Luku', 'Koodi'" in describe_reading(likeliest)


def test_calling_a_mean_a_cost_does_not_make_it_a_task():
    columns = tasks(random.Random(4), 12)
    content = saved(columns | {"Qxz": by_model(columns, lambda row: round(sum(row) / 6, 2))})
    assert "'Qxz' may be a total or a mean" in refusal(content, **DOWN, cost="*")


def test_a_frame_of_scores_gets_the_same_question():
    columns = tasks(random.Random(5), 12)
    frame = pd.DataFrame(columns | {"Qxz": by_model(columns, weighted)})
    with pytest.raises(InputError, match="'Qxz'"):
        Profile.from_scores(frame, votes_in="columns")


@pytest.mark.parametrize(("code", "lower"), [("-1", True), ("-99.0", True), ("999", False)])
def test_a_code_for_no_score_does_not_win(code, lower):
    content = f"Judge,A,B,C // x,3,{code},1 // y,2,5,4 // z,1,3,2"
    found = offered(content, layout="scores", lower_is_better=lower)[0]
    assert found == election("C>A; 2:A>C>B" if lower else "A>C; 2:B>C>A")


@pytest.mark.parametrize(("factor", "likeliest"), [(1, "as_written"), (9, "cost"), (-1, "cost")])
def test_a_task_that_is_only_named_like_a_cost_is_likeliest_a_score(factor, likeliest):
    rng = random.Random(0)
    columns = tasks(rng, 30)
    columns["Distance"] = [
        round(60 + factor * (score - 60) + 300 * (factor > 1), 1) for score in columns.pop("Laki")
    ]
    with pytest.raises(InputError) as asked:
        board(columns)
    assert asked.value.readings[0] == {likeliest: ["Distance"]}
