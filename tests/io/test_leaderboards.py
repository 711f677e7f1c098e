"""Directions, weights, columns that are no scores, chosen rows, and one list a file."""

import json
import random

import pytest

from exactk import InputError, Profile, find_precedences, read, score, solve
from exactk.batch.settings import batch_settings
from exactk.io import read_bytes
from exactk.render.text.reading import describe_reading
from tests.io.support import delimited, election, offered, refusal, text

SCORES = {"layout": "scores"}
DOWN = {**SCORES, "votes_in": "columns"}
BOARD = "Model,acc,wer // A,.9,.1 // B,.8,.3 // C,.7,.2"
FORMS = {
    "columns": (BOARD, DOWN),
    "rows": ("Task,A,B,C // acc,.9,.8,.7 // wer,.1,.3,.2", SCORES),
    "long": (
        "task,model,score // acc,A,.9 // acc,B,.8 // acc,C,.7 // wer,A,.1 // wer,B,.3 // wer,C,.2",
        SCORES,
    ),
}
BOTH = "A>B>C; A>C>B"


@pytest.mark.parametrize("form", FORMS)
def test_each_vote_has_its_own_direction_and_weight(form):
    content, options = FORMS[form]
    assert text(content, **options, lower_is_better=["WER"]) == election(BOTH)
    assert text(content, **options, cost="w*", weight={"acc": 1.5}) == election("3:A>B>C; 2:A>C>B")
    assert text(content, **options, weight={"wer": 0}) == election("A>B>C")
    assert offered(content, **options) == list(map(election, [BOTH, "A>B>C; B>C>A", "A>B>C"]))
    options = {**options, "as_written": "wer"}
    for sign in (" ↓", " (lower is better)"):
        assert text(content.replace("wer", "wer" + sign), **options) == election(BOTH)
    assert text(content.replace("acc", "acc↑"), **options, lower_is_better=True) == election(BOTH)
    assert "--cost 'cer' matches no vote" in refusal(content, **options, cost="cer")
    assert "--weight 'A1' matches no vote" in refusal(content, **options, weight={"A1": 2})


def test_an_arrow_over_a_column_shows_that_the_votes_are_in_columns():
    assert text(BOARD.replace("wer", "wer ↓"), **SCORES) == election(BOTH)


def test_weights_multiply_counts_in_any_layout():
    content = "Judge,Count,Rank 1,Rank 2 // Ann,2,A,B // Bo,1,B,A"
    assert text(content, weight={"ann": "1/3"}) == election("2:A>B; 3:B>A")
    assert text("Rank,Ann,Bo // 1,A,B // 2,B,A", weight={"Bo": 4}) == election("A>B; 4:B>A")
    with pytest.raises(InputError, match="the weight '-1'"):
        text(content, weight={"Ann": -1})


def test_the_read_as_line_tells_directions_weights_and_missing_scores():
    line = describe_reading(text(BOARD.replace(".3", ""), **DOWN, cost="wer", weight={"acc": 2}))
    assert "lower is better in 'wer'; weights: 'acc' 2; 1 missing score" in line


def test_a_missing_score_is_a_question_until_unranked_is_given(run, tmp_path):
    (path := tmp_path / "board.csv").write_text("Model,p,q,r\nA,,.9,\nB,.8,.3,.4\nC,.7,.2,.3\n")
    profile = read(path, **SCORES)
    for ask in (solve, find_precedences, lambda one: score(one, "A > B > C")):
        with pytest.raises(InputError, match="missing for 'A'") as caught:
            ask(profile)
    assert [solve(profile, **reading).ranking[0] for reading in caught.value.readings] == ["B", "A"]
    assert solve(read(path, **SCORES, unranked="ignore")).ranking[0] == "A"
    assert run("solve", path, "--layout", "scores").exit_code == 2
    assert (
        "1. A  (ranked by 1 of 3 votes)" in run("solve", path, "--layout=scores", "--unranked=ignore").stdout
    )


@pytest.mark.parametrize(("corner", "winner"), [("Model", "x"), ("Task", "B"), ("Judge", "B")])
def test_the_corner_settles_which_way_scores_run(corner, winner):
    assert solve(text(f"{corner},A,B // x,.8,.9 // y,.1,.2", **SCORES)).ranking[0] == winner


def test_without_a_corner_the_way_that_scores_run_is_a_question():
    assert offered("Nimi,A,B // x,.8,.9 // y,.1,.2", **SCORES) == [election("2:x>y"), election("2:B>A")]


def test_a_matrix_of_duels_holds_no_votes():
    content = ",A,B,C // A,0,6,5 // B,3,0,5 // C,6,6,0"
    assert "pairwise duels" in refusal(content, **DOWN)
    assert "pairwise duels" in refusal(content)
    assert text(content, **DOWN, as_written="*").votes == 3


def board(seed, extra=None):
    rng = random.Random(seed)
    tasks = rng.randint(5, 12)
    scores = [[round(rng.uniform(40, 70) + a, 1) for _ in range(tasks)] for a in range(rng.randint(5, 20))]
    rows = [["Malli", *(f"t{letter}" for letter in "abcdefghijkl"[:tasks])]]
    rows += [[f"m{a}", *row] for a, row in enumerate(scores)]
    if extra:
        at = rng.choice([1, tasks + 1])
        for row, cell in zip(rows, ["qxz", *(extra(rng, row, scores) for row in scores)], strict=True):
            row.insert(at, cell)
    return delimited(rows).encode()


NO_SCORES = {
    "a size": lambda rng, row, scores: 7 * 3 ** (scores.index(row) % 5),
    "a year": lambda rng, row, scores: rng.randint(2019, 2026),
    "a mean": lambda rng, row, scores: round(sum(row) / len(row), 2),
    "a sum": lambda rng, row, scores: round(sum(row), 1),
    "a rank": lambda rng, row, scores: 1 + sum(sum(other) > sum(row) for other in scores),
}


@pytest.mark.parametrize("kind", NO_SCORES)
def test_a_column_that_is_no_score_is_a_question(kind):
    for seed in range(40):
        content = board(seed, NO_SCORES[kind])
        assert "--ignore-column qxz" in refusal(content, **DOWN), seed
        assert offered(content, **DOWN)[0] == read_bytes(board(seed), "board", **DOWN), seed


def test_a_column_of_scores_and_words_is_not_lost():
    rows = ["A,.5,.6,.7", "B,.4,.2,slow", "C,.3,.1,crashed", "D,.1,.4,no GPU", "E,.2,.3,.1", "F,.6,.5,hung"]
    assert "under 'r' are not all numbers" in refusal(" // ".join(["Model,p,q,r", *rows]), **DOWN)
    assert offered("Model,p,q // A,.5,9/1 // B,.4,7/8", **DOWN) == [election("2:A>B"), election("A>B")]


def test_scores_under_the_heading_of_an_id_are_not_lost():
    assert text("Model,ID,BoolQ,ReCoRD // A,17,.5,94.7 // B,12,.4,95.1", **DOWN) == election("A>B; B>A")
    assert text("Task,A,B,Index // x,1.5,2.5,3.5 // y,2.5,1.5,0.5", **SCORES).alternatives == 3


def test_a_heading_alone_sets_no_scores_aside():
    rows = ["x,.50,.61,.72,.55", "y,.20,.33,.41,.28", "z,.70,.75,.93,.81", "w,.1,.2,.4,.3"]
    content = " // ".join(["Task,A,Mean Shift,B,Rank Fusion", *rows])
    assert text(content, **SCORES).alternatives == 4
    assert {profile.votes for profile in offered(content, **DOWN)} == {2, 3, 4}


def test_a_summary_in_unknown_words_is_a_question_in_any_layout():
    rows = {"x": [10.2, 55.1, 31.4, 20.5], "y": [20.4, 35.3, 91.0, 15.5], "z": [60.3, 15.2, 11.1, 12.0]}
    right = Profile.from_scores(list(rows.values()), alternatives="ABCD")
    for summary in ([30.3, 35.2, 44.5, 16.0], [3, 2, 1, 4]):
        scores = {**rows, "Snitt": summary}
        wide = [["Task", *"ABCD"], *([name, *row] for name, row in scores.items())]
        long = [[name, *pair] for name, row in scores.items() for pair in zip("ABCD", row, strict=True)]
        for table in (wide, [["task", "model", "score"], *long]):
            assert offered(delimited(table), **SCORES)[0] == right


def test_several_columns_name_a_vote_in_a_long_table():
    cast = [(task, case, name) for task in "xy" for case in (1, 2, 3) for name in "ABC"]
    rows = [[*one, 70 + 2 ** (ord(one[2]) % 8) * [1.1, 2.9, -1.7][one[1] - 1]] for one in cast]
    assert text(delimited([["task", "case", "method", "value"], *rows]), **SCORES) == election(
        "4:C>B>A; 2:A>B>C"
    )


def test_rows_of_one_alternative_are_a_question():
    content = "Model,p,q // A,.5,.6 // B,.4,.4 // A,.1,.2"
    assert offered(content, **DOWN)[:2] == [election("2:A>B"), election("2:B>A")]


def test_a_name_that_repeats_is_completed_by_another_column():
    content = "name,data,p,q // A,x,1,2 // A,y,2,1 // B,y,3,3 // C,z,4,4 // D,w,5,5"
    assert text(content, **DOWN).names == ("A / x", "A / y", "B / y", "C / z", "D / w")


@pytest.mark.parametrize(
    "times", [("58.9", "1:00.1", "1:02"), ("59:59", "1:00:01", "10:00:00"), ("2m 9s", "2m 10s", "1h 0m 0s")]
)
def test_clock_times_are_scores(times):
    content = "Task,A,B,C // x,{0},{1},{2} // y,{0},{2},{1}".format(*times)
    assert text(content, **SCORES, lower_is_better=True) == election(BOTH)
    assert "--lower-is-better" in refusal(content, **SCORES)


def test_where_keeps_rows_wherever_they_stand():
    content = (
        "Year,Room,Rank 1,Rank 2" + " // 2025,x,P,Q" * 3000 + " // 2026.0,x,A,B // 2026,y,B,A // 2026,z,B,"
    )
    assert text(content, where={"year": 2026}) == election("A>B; B>A; B")
    assert text(content, where={"Year": 2026, "Room": ["x", "Y"]}) == election("A>B; B>A")
    assert "no row in which 'Room' is 'w'; it holds 'x'" in refusal(content, where={"Room": ["x", "w"]})
    assert "this is none" in refusal("A > B", where={"Year": 2026})


def test_a_column_that_rows_are_chosen_by_is_an_alternative_only_if_it_holds_ranks():
    content = "qxz,A,B,C // 1,1,2,3 // 1,3,1,2 // 2,1,3,2 // 1,1,2,3"
    assert text(content, where={"qxz": 1}) == election("2:A>B>C; B>C>A")
    assert text(content, where={"A": 1}, ignore_column="qxz") == election("2:A>B>C; A>C>B")


def test_merging_by_case_is_told_and_can_be_turned_off():
    assert "--keep-case is given: 'dl' into 'Dl'" in describe_reading(text("Dl > wg // wg > dl"))
    assert offered("Dl > wg > dl // wg > Dl") == [election("Dl>wg; wg>Dl"), election("Dl>wg>dl; wg>Dl")]
    content = "Dl > wg > dl // dl > Dl"
    assert text(content) == election("Dl>wg>dl; dl>Dl")
    kept = text(content, keep_case=True, exclude="wg", candidates=["dl", "Dl", "wg"])
    assert (kept.names, kept.levels.tolist(), kept.reading["warnings"]) == (
        ("dl", "Dl"),
        [[0, 1], [1, 0]],
        [],
    )
    assert text("Dl,dl,wg // 1,2,3 // 1,3,2").alternatives == 3


LISTS = {
    "bare": lambda names: names,
    "under a heading": lambda names: ["gene", *names],
    "numbered": lambda names: [f"{i}. {name}" for i, name in enumerate(names, 1)],
    "numbered with colons": lambda names: [f"{i}: {name}" for i, name in enumerate(names, 1)],
    "with ranks, out of order": lambda names: [
        "geeni,rank",
        *sorted(f"{n},{i}" for i, n in enumerate(names, 1)),
    ],
    "with sorted scores": lambda names: [f"{name}\t{1 / i}" for i, name in enumerate(names, 1)],
    "on one line": lambda names: [", ".join(names)],
    "as ballots": lambda names: ["Rank 1,Rank 2,Rank 3", ",".join(names)],
}


def written(folder, lists):
    for i, lines in enumerate(lists):
        (folder / f"list{i}.txt").write_text("\n".join(lines) + "\n")
    return [folder / f"list{i}.txt" for i in range(len(lists))]


@pytest.mark.parametrize("form", LISTS)
def test_several_files_make_one_election(tmp_path, form):
    files = written(tmp_path, [LISTS[form](list(names)) for names in ("ABC", "CA", "BDA")])
    profile = read(files, weight={"list1": 2}, exclude="D")
    assert (profile, profile.reading["warnings"]) == (election("A>B>C; 2:C>A; B>A"), [])


def test_a_list_keeps_commas_in_names_and_ties_in_scores(tmp_path):
    files = written(tmp_path, [["Paris, Texas", "Up", "Heat"], ["Up,9", "Heat,9", "Jaws,2"]])
    assert read(files) == election("Paris, Texas>Up>Heat; Up=Heat>Jaws")


def test_lists_of_unsorted_scores_need_the_layout(tmp_path):
    files = written(tmp_path, [["A,.5", "B,.9", "C,.7"], ["A,.2", "B,.1", "C,.3"]])
    with pytest.raises(InputError, match=r"list0\.txt: the list is not plainly sorted"):
        read(files)
    with pytest.raises(InputError, match="--votes-in"):
        read(files, **SCORES)
    assert read(files, **DOWN, cost="list1") == election("B>C>A; B>A>C")


def test_each_file_may_hold_the_scores_of_one_model(tmp_path):
    files = written(tmp_path, [["task,f1", "x,.5", "y,.9"], ["task,f1", "y,.2", "X,.7"]])
    assert read(files, **SCORES) == election("list1>list0; list0>list1")


def test_ranks_are_read_as_they_are_published(tmp_path):
    files = written(
        tmp_path, [["Rank,Name", "1,A", "=2,B", "=2,C", "201-250,D", "601+,E", "601+,F"], ["B", "A"]]
    )
    assert read(files, header_rows=None) == election("A>B=C>D>E=F; B>A")


def test_a_line_that_heads_every_list_is_questioned(tmp_path):
    files = written(tmp_path, [["Geeni", "A", "B"], ["Geeni", "B", "A"]])
    with pytest.raises(InputError, match="--header-rows 1"):
        read(files)
    assert read(files, header_rows=1) == election("A>B; B>A")
    with pytest.raises(InputError, match="given twice"):
        read([files[0], files[0]])


def test_solve_records_every_file_and_writes_over_none(run, tmp_path):
    files = list(map(str, written(tmp_path, [["Dl", "dl"], ["dl", "Dl"], ["dl", "wg"]])))
    record = json.loads(run("solve", *files, "--json", "--keep-case", "--weight", "list0=5").stdout)
    assert (record["file"], record["files"], record["ranking"]) == (files[0], files, ["Dl", "dl", "wg"])
    assert "this is an input file" in run("solve", *files, "--log", files[2]).stderr


def test_a_reading_option_changes_a_batchs_key():
    readings = [
        {},
        {"keep_case": True},
        {"where": {"a": ["1"]}},
        {"where": {"a": ["2"]}},
        {"weight": {"a": "2"}},
    ]
    assert len({batch_settings([], reading)[0].key("f", "d") for reading in readings}) == len(readings)


def test_a_table_whose_only_rows_are_notes_is_refused():
    content = "Model,x,y,z // Note: one,,, // Note: two,,, // Count,5,4,2"
    assert "no votes" in refusal(content, layout="scores")
