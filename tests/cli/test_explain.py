import csv
import json
import re
import shlex
import sys
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import pytest

import exactk
from exactk.analysis.margins import Closeness
from exactk.io import write_preflib
from exactk.render.explanation import describe
from exactk.render.explanation.lead import lead
from exactk.render.explanation.story import Story
from tests import brute
from tests.batch.batches import AWKWARD, fill, records
from tests.instances import INSTANCES
from tests.systems import needs_posix

PARTIES, CLUB, BOARD = (INSTANCES / name for name in ("four-parties.soc", "club.txt", "leaderboard.tab"))
SEATS = INSTANCES / "board.csv"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


def test_the_text_says_who_won_why_and_how_close_it_was(run):
    text = run("explain", CLUB, "--why", "coast", "lakes").stdout
    needed = "would have needed 2 added ballots of the right kind, beside the 23 cast, to at least tie"
    assert text.startswith(f"Lakes wins\nCoast came closest, and {needed} for first place.")
    for words in (
        "Why Lakes stands before Coast",
        "13 of 23 voters preferred Lakes to Coast, and 10 the other way round",
        f"Coast {needed} with Lakes",
        "gain agreement on 10 pairs and 27 larger groups, and lose it on 13 pairs and 33 larger groups",
        "67.83% of these 460 comparisons",
        "Coast > Castle > Lakes > City > Caves",
    ):
        assert words in text
    assert "classical" not in text and "at random" not in text and "seat" not in text.replace(str(CLUB), "")


def test_the_terms_of_the_field_wait_for_the_method(run):
    text = run("explain", SEATS, "--top", 3, "--why", "Wren", "Plover", "--resamples", 40).stdout
    for_members, method = text.lower().split("\nthe method\n")
    for term in ("kemeny", "copies", "price", "seed", "bootstrap", "distance", "comparison"):
        assert term in method and term not in for_members
    assert not re.search("draw|median|resampl", text)


def test_seats_lead_with_who_is_in_and_how_close_the_last_was(run):
    text = run("explain", SEATS, "--top", 3).stdout
    assert text.splitlines()[:4] == [
        "The 3 seats go to Heron, Osprey and Plover",
        "Out: Wren, Kestrel, Lark and Dunlin.",
        "Wren came closest, and would have needed 3 added ballots of the right kind, beside the 48 cast, "
        "to at least tie for a seat.",
        "That seat went to Plover. 24 of 48 voters preferred Plover to Wren, and 20 the other way round.",
    ]
    assert text.count("not proportional") == 1 and "closer than places 3 and 4: with 3 added" in text
    assert "would have needed 21 added ballots" in run("explain", SEATS).stdout
    ballot = re.search(r"Wren +(Heron > .*Dunlin)", text)[1].split(" > ")
    votes = [line.strip(",").split(",") for line in SEATS.read_text().splitlines()[1:]]
    for copies, seated in ((2, False), (3, True)):
        added = exactk.Profile.from_rankings(votes + [ballot] * copies)
        assert ("Wren" in exactk.solve(added, top=3).top["possible"]) == seated


def test_who_is_called_in_tied_or_out_is_so_in_every_median(run):
    headlines = set()
    for seed in brute.seeds(40):
        profile, unranked, pairs, before = brute.random_question(seed, least=3)
        seats, k = 2 + seed % 3, 2 + seed // 3 % 3
        write_preflib(profile, "v.toi")
        flags = [word for pair in before for word in ("--before", " > ".join(pair))]
        text = run("explain", "v.toi", "-k", k, "--unranked", unranked, "--top", seats, *flags).stdout
        firsts = [{*order[:seats]} for order in brute.medians(profile, k, unranked, pairs)[1]]
        always, ever = set.intersection(*firsts), set.union(*firsts)
        for a, name in enumerate(profile.names):
            state = "in" if a in always else "tied" if a in ever else "out"
            assert re.search(rf"(?m)^ +[\d–]+ +({name}|Ranked by no vote:.*{name}.*?) +{state} ", text), seed
        headlines.add(tied := text.splitlines()[0].endswith(" tied"))
        assert tied == (always != ever) and not (tied and "came closest" in text), seed
    assert headlines == {True, False}


def test_a_tied_or_unproved_seat_is_said_plainly(run):
    Path("v.txt").write_text("a > b > c > d\na > c > b > d\n")
    assert run("explain", "v.txt", "--top", 2).stdout.startswith(
        "The last seat is tied\nIn for certain: a.\nTied for 1 seat: b and c.\nOut: d.\nThe votes do not"
    )
    text = run("explain", INSTANCES / "uniform-25.soc", "--top", 2, "--time-limit", 0).stdout
    assert text.startswith("The 2 seats are NOT PROVED\nNot ruled out") and "confirm a bound" in text


def test_a_seat_whose_ties_were_not_settled_is_not_called_decided():
    found = exactk.explain(exactk.read(SEATS), top=3)
    order = found.positions.ranking
    positions = found.positions._replace(top=({*order[:2]}, {*order[:4]}))
    text = "\n".join(
        describe(replace(found, top=found.top | {"complete": False}, positions=positions), "v", [])
    )
    assert text.startswith("The last seat is NOT SETTLED\nIn for certain: Heron and Osprey.\nNot ruled out")
    assert "confirm who is in" not in text and "closest" not in text


def test_a_range_of_ballots_is_told_as_a_range_and_no_rival_is_called_closest():
    found = exactk.explain(exactk.read(SEATS), top=3)
    wren, lark = found.rivals[:2]

    def lead(*margins):
        rivals = [
            rival | {"ballots_at_least": least, "ballots_at_most": most}
            for rival, (least, most) in zip((wren, lark), margins, strict=True)
        ]
        return list(describe(replace(found, rivals=rivals), "v", []))[2]

    assert lead((2, 3), (4, 13)).startswith("Wren came closest, and would have needed between 2 and 3 added")
    assert lead((3, 3), (3, 13)).startswith("None came closer than Wren.")
    assert re.match(
        "Wren would have needed 3 .* Another may have been closer, .* least 2", lead((3, 3), (2, 13))
    )
    assert re.match("Anyone else would have needed at least 2 .* not settled", lead((3, None), (2, None)))


@pytest.mark.parametrize(
    ("ballot", "words"),
    [
        ("abdcefghij", "the ranking above, with d moved to place 3"),
        ("adcbefghij", "a > d > c, then the others in the order above"),
    ],
)
def test_a_long_ballot_is_told_by_how_it_differs_from_the_ranking(ballot, words):
    found = exactk.explain(exactk.Profile.from_rankings(["abcdefghij"]), top=3)
    rival = found.rivals[0] | {"name": "d", "ballot": list(ballot)}
    assert words in "\n".join(describe(replace(found, rivals=[rival]), "v", []))


def test_the_loser_of_a_won_duel_is_told_what_outweighed_it(run):
    assert "favourite in every larger group" in run("explain", PARTIES, "--why", "t", "z").stdout
    Path("v.txt").write_text("4: a > b > c\n3: b > c > a\n2: c > a > b\n")
    assert "fit all the other pairs too" in run("explain", "v.txt", "-k", 2, "--why", "c", "a").stdout


def test_leaving_out_each_task_shows_the_moves_and_the_task_that_turns_a_seat(run):
    lists = {"Maths": "abcd", "Code": "abcd", "Trivia": "acbd"}
    for task, order in lists.items():
        Path(task).write_text(" > ".join(order))
    text = run("explain", *lists, "--top", 2).stdout
    assert re.search(r"2 +b +in +0 +2–3\n +3 +c +out +0 +2–3\n", text)
    assert "b and c moved farthest, by 1 place" in text
    assert re.findall(r"(\w+) +b and c tied", text) == ["Maths", "Code"]


def test_one_run_writes_a_page_a_table_and_a_plot_under_one_title(run):
    pytest.importorskip("matplotlib")
    title, outs = "<b>Board</b> *$x^$", [f"--out=r.{ending}" for ending in ("html", "md", "csv", "svg")]
    assert run("explain", SEATS, "--top", 3, "--resamples", 50, "--title", title, *outs).exit_code == 0
    html, text, table, plot = (Path(out[6:]).read_text(encoding="utf-8-sig") for out in outs)
    assert Page(html).text.count(title) == 2 and "b" not in Page(html).tags
    assert text.startswith("# \\<b\\>Board") and "Board" in plot
    wren = list(csv.DictReader(table.splitlines()))[3]
    assert f"Wren in {float(wren['top_share']):.0%}" in html


def test_a_plot_without_matplotlib_is_refused_before_the_votes_are_read(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    Path("empty").touch()
    done = run("explain", "empty", "--out", "p.html", "--out", "p.png")
    assert done.exit_code == 2 and "the extra 'plot'" in done.stderr


def test_both_commands_say_when_the_winner_of_every_duel_is_passed_over(run):
    line = "t wins every head-to-head duel, yet is not first"
    assert line in run("solve", PARTIES).stdout and line not in run("solve", PARTIES, "-k", 2).stdout
    text = run("explain", PARTIES).stdout
    assert line in text and "which counts only pairs, t would win and z would not" in text
    assert f"{line} under the demands" in run("solve", PARTIES, "-k", 2, "--before", "y > t").stdout


def test_the_page_says_near_the_top_whenever_k_decides_who_is_in(run, tmp_path):
    said = 0
    for seed in range(60):
        profile, seats = replace(brute.uniform_profile(seed, 5, 7), names=tuple("ABCDE")), 1 + seed % 3
        found = exactk.explain(profile, top=seats)
        tops = [[set(median[:seats]) for median in brute.medians(profile, k)[1]] for k in (3, 2)]
        ours, classical = ((set.intersection(*top), set.union(*top)) for top in tops)
        lines = [line for line in lead(Story(found)).paragraphs if "classical Kemeny" in line]
        assert len(lines) == (ours != classical), seed
        for a in ours[1] ^ classical[1]:
            assert profile.names[a] in lines[0].partition("only pairs")[2]
        said += len(lines)
    assert said > 5


def test_the_record_has_all_of_a_solves(run):
    solved, found = (json.loads(run(command, PARTIES, "--json").stdout) for command in ("solve", "explain"))
    assert found.keys() >= solved.keys() and not found.keys() & {"why", "stability"}
    assert all(found[key] == solved[key] for key in solved.keys() - {"kind", "seconds"})
    assert found["rivals"][0] == {
        "name": "t",
        "extra_distance": 2,
        "ballots_at_least": 1,
        "ballots_at_most": 1,
        "ballot": ["t", "z", "x", "y"],
    }
    more = json.loads(run("explain", PARTIES, "--json", "--resamples", 9, "--why", "x", "y").stdout)
    assert more["stability"]["proved"] == 9 and more["why"]["ahead"] == "x"


def test_ties_are_ranges_and_those_whom_nobody_ranks_are_one_group(run):
    Path("v.txt").write_text("a > b > c > d\nb > a > c > d\n")
    Path("names").write_text("\n".join("abcdefg"))
    text = run("explain", "v.txt", "--candidates", "names").stdout
    assert text.startswith("a and b tie for first place") and "1–2    b" in text
    assert "5–7    Ranked by no vote: e, f and g" in text and "Warning: no vote ranks" in text
    assert run("explain", "v.txt", "--candidates", "names", "--unranked", "ignore").stdout.startswith(
        "a and b tie"
    )


@pytest.mark.parametrize("source", ["board", "long", "files"])
def test_the_votes_that_decide_a_leaderboard_go_by_their_labels(run, source):
    lists = {"Maths": "abc", "Code": "abc", "Trivia": "bac"}
    scores = {task: {name: 9.5 - order.index(name) for name in "abc"} for task, order in lists.items()}
    Path("board").write_text(
        "Model,Maths,Code,Trivia\n"
        + "".join(f"{a},{','.join(str(own[a]) for own in scores.values())}\n" for a in "abc")
    )
    Path("long").write_text(
        "task,model,score\n" + "".join(f"{task},{a},{own[a]}\n" for task, own in scores.items() for a in own)
    )
    for task, order in lists.items():
        Path(task).write_text("\n".join(order))
    arguments = {
        "board": ["board", "--layout", "scores", "--votes-in", "columns"],
        "long": ["long", "--layout", "scores"],
        "files": list(lists),
    }
    found = json.loads(run("explain", *arguments[source], "--json").stdout)["decisive_votes"]
    assert [(vote["label"], vote["winners"]) for vote in found] == [
        ("Maths", ["a", "b"]),
        ("Code", ["a", "b"]),
    ]


def test_the_page_is_one_file_on_which_names_stay_text(run):
    names = [*AWKWARD, "- [x](y)"]
    write_preflib(exactk.Profile.from_rankings([names, names[::-1]], [3, 2]), "v.soc")
    for out in ("page.html", "page.md"):
        assert run("explain", "v.soc", "--out", out, "--why", *names[:2]).exit_code == 0
    page, text = (
        Page(Path("page.html").read_text(encoding="utf-8")),
        Path("page.md").read_text(encoding="utf-8"),
    )
    assert not page.tags & {"script", "link", "img", "a"} and all(name in page.text for name in names)
    order = [
        "<script> wins",
        "Of 1,000 simulations",
        "The ranking",
        "Head to head",
        "How the file was read",
        "exactk verify",
    ]
    assert sorted(order, key=page.text.index) == order
    assert text.startswith("# \\<script\\> wins") and "[x](y)" not in text and "Of 1,000 simulations" in text


@needs_posix
def test_the_commands_that_it_gives_prove_its_own_question(run):
    flags = [
        "-k",
        4,
        "--layout",
        "scores",
        "--weight",
        "Code=2",
        "--exclude",
        "fir",
        "--before",
        "elm > cedar",
        "--top",
        2,
    ]
    *_, solve, verify = run("explain", BOARD, *flags).stdout.splitlines()
    assert run(*shlex.split(solve)[1:]).stdout.startswith("Top 2 is proved")
    verdict = json.loads(run(*shlex.split(verify)[1:], "--json").stdout)
    found = json.loads(run("explain", BOARD, *flags, "--json").stdout)
    assert verdict["holds"] and all(verdict[key] == found[key] for key in ("problem", "distance", "ranking"))


def test_every_small_election_can_be_told_also_with_no_time(run):
    for seed in brute.seeds(40):
        profile, unranked, _, before = brute.random_question(seed)
        write_preflib(profile, "v.toi")
        flags = [word for pair in before for word in ("--before", " > ".join(pair))]
        flags += ["--why", *profile.names[:2]] * (profile.alternatives > 1) + ["--time-limit", 0] * (
            seed % 4 == 0
        )
        flags += ["--top", 1 + seed % 7] * (seed % 3 > 0)
        done = run("explain", "v.toi", "--unranked", unranked, "--out", "p.html", "--resamples", 3, *flags)
        assert done.exit_code == 0 and not re.search(
            r"None(?! came)", done.stdout + Path("p.html").read_text("utf-8")
        ), seed


def test_a_long_ranking_is_all_there_with_its_tail_last(run):
    write_preflib(exactk.Profile.from_rankings([[f"n{i}." for i in range(70)]]), "v.soc")
    text = run("explain", "v.soc").stdout
    assert text.index("n29.") < text.index("How to check") < text.index("n30.") < text.index("n69.")


def test_alternatives_that_share_a_name_are_told_apart(run):
    Path("v.soc").write_text("".join(f"# ALTERNATIVE NAME {i}: Ann\n" for i in (1, 2)) + "3: 2,1\n")
    assert run("explain", "v.soc").stdout.startswith("Ann (#2) wins")
    assert list(exactk.explain(exactk.read("v.soc")).places) == ["Ann (#2)", "Ann (#1)"]


def test_ctrl_c_leaves_what_was_settled(run, monkeypatch):
    def interrupting(margins, election, c, settle=Closeness.settle_rival):
        if margins.rivals[3].price is not None:
            raise KeyboardInterrupt
        settle(margins, election, c)

    monkeypatch.setattr(Closeness, "settle_rival", interrupting)
    done = run("explain", PARTIES, "--json", "--out", "p.html")
    assert done.exit_code == 130 and Path("p.html").exists()
    assert [rival["extra_distance"] for rival in json.loads(done.stdout)["rivals"]] == [2, None, None]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--why x x", "two different"),
        ("--why x w", "no alternative 'w'"),
        ("--out p.doc", ".html, .md, .csv, .pdf"),
        ("--out p.md --out p.md", "two outputs"),
        ("--out no/p.md", "no such folder"),
    ],
)
def test_a_bad_question_is_refused_with_a_remedy(run, flags, words):
    done = run("explain", PARTIES, *flags.split())
    assert done.exit_code == 2 and words in done.stderr


def test_results_are_tables_in_a_notebook():
    pytest.importorskip("pandas")
    profile, phases = exactk.Profile.from_rankings([AWKWARD, AWKWARD[::-1]], [3, 2]), set()
    solved = exactk.solve(profile)
    found = exactk.explain(profile, resamples=10, progress=lambda progress: phases.add(progress.phase))
    for result in (solved, found):
        assert result.to_frame()["name"].to_dict() == dict(enumerate(AWKWARD, 1))
        page = Page(result._repr_html_())
        assert "table" in page.tags and "script" not in page.tags and "<script>" in page.text
    assert found.to_frame().set_index("name").loc[found.rivals[-1]["name"], "extra_distance"] == found.rivals[
        -1
    ]["extra_distance"] and found.to_frame()["first_share"].sum() == pytest.approx(1)
    assert {"rival 1 of 4", "resample 10 of 10"} <= phases
    with pytest.raises(exactk.InputError, match="resamples"):
        exactk.explain(profile, resamples=-1)


def test_a_batch_logs_the_margins_under_a_key_of_their_own(run):
    fill(Path("votes"), 2)
    for flags in ([], ["--explain"]):
        assert "2 done" in run("batch", "votes", "--out", "log", "--jobs", 1, *flags).stdout
    assert ["rivals" in record for record in records("log")] == [False, False, True, True]
    for record in records("log")[2:]:
        assert (
            record["kind"] == "solve"
            and record["rivals"] == exactk.explain(exactk.read(record["file"])).rivals
        )
    assert run("report", "log").exit_code == 0


def test_rivals_says_how_many_are_worked_out_and_shown(run, tmp_path):
    def priced(record):
        return sum(rival["extra_distance"] is not None for rival in record["rivals"])

    file, log = INSTANCES / "mallows-40.soc", tmp_path / "log"
    asked = ([], ["--rivals", 3], ["--rivals", "ALL"])
    assert [priced(json.loads(run("explain", file, "--json", *flags).stdout)) for flags in asked] == [
        10,
        3,
        39,
    ]
    text = " ".join(run("explain", file, "--rivals", 3).stdout.split())
    assert "the 3 nearest that were found, of 39" in text and "ended early" not in text
    run("batch", file, "--explain", "--rivals", 2, "--out", log)
    assert priced(json.loads(log.read_text().splitlines()[-1])) == 2
    assert "--explain" in run("batch", file, "--rivals", 2, "--out", log).stderr
    assert [run("explain", file, "--rivals", bad).exit_code for bad in (0, "some")] == [2, 2]
