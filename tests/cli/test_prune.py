import json
import re
import sys
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from exactk import Profile
from exactk.io import write_preflib
from exactk.prune.table import RULES
from tests.instances import INSTANCES

GILBERT, PARTIES = INSTANCES / "gilbert.soc", INSTANCES / "four-parties.soc"
TIED = (
    "# NUMBER ALTERNATIVES: 3\n"
    + "".join(f"# ALTERNATIVE NAME {i}: n{i}\n" for i in (1, 2, 3))
    + "2: {1,2},3\n"
)
ODD_NAMES = ["$\\frac{a$", 'say "hi" \\N', "\x1b[31mred", "&lt;b&gt; 中"]


@pytest.fixture
def odd(tmp_path):
    write_preflib(Profile.from_rankings([ODD_NAMES]), tmp_path / "odd.soc")
    return tmp_path / "odd.soc"


def results(done):
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)["results"]


def test_the_record_has_the_documented_counts(run):
    (record,) = results(run("prune", PARTIES, "--rule", "3mot", "--pairs", "--json"))
    assert (
        record.items() >= {"kind": "prune", "rule": "3mot", "guarantee": "every-median", "rounds": 1}.items()
    )
    assert (record["pairs_direct"], record["pairs_fixed"], record["pairs_total"]) == (2, 3, 6)
    assert record["pairs"] == [[1, 2], [4, 1], [4, 2]]


def test_rounds_are_counted_and_can_be_capped(run):
    for cap, rounds in ((9, [9, 11, 12, 13]), (2, [9, 11])):
        (record,) = results(run("prune", GILBERT, "--rule", "iterated-3mot", "--max-rounds", cap, "--json"))
        assert record["pairs_by_round"] == rounds


def test_the_log_gets_the_records_that_are_printed(run, tmp_path):
    printed = results(run("prune", GILBERT, "-k", 2, "--json", "--log", tmp_path / "runs.jsonl"))
    logged = [json.loads(line) for line in (tmp_path / "runs.jsonl").read_text().splitlines()]
    assert len(logged) == len(printed) == 7
    assert all(kept.items() >= shown.items() for kept, shown in zip(logged, printed, strict=True))


def test_a_rule_that_does_not_apply_is_a_note_unless_it_was_named(run):
    document = json.loads(run("prune", "-", "--json", stdin=TIED).stdout)
    assert set(document["not_applicable"]) == {"3at", "five-sixths", "three-quarters"}
    assert set(document["not_applicable"]).isdisjoint(record["rule"] for record in document["results"])
    assert "3at is not proved for votes with a tie" in run("prune", "-", stdin=TIED).stdout
    named = run("prune", "-", "--rule", "3at", stdin=TIED)
    assert (named.exit_code, named.stdout) == (2, "")


def test_the_slow_rules_run_on_many_alternatives_only_when_named(run, monkeypatch):
    monkeypatch.setattr("exactk.analysis.survey.MOST_FOR_QUARTIC", 5)
    done = run("prune", GILBERT, "--json")
    assert "3mot" in done.stderr
    assert "3mot" not in [record["rule"] for record in results(done)]
    assert results(run("prune", GILBERT, "--rule", "3mot", "--json"))[0]["pairs_fixed"] == 9


def test_ctrl_c_shows_the_rules_that_had_finished(run, monkeypatch):
    def interrupt(job):
        raise KeyboardInterrupt

    monkeypatch.setitem(RULES, "3mote", replace(RULES["3mote"], alone=interrupt))
    done = run("prune", GILBERT, "--rule", "3mot", "--rule", "3mote", "--rule", "exchange", "--json")
    assert (done.exit_code, [record["rule"] for record in json.loads(done.stdout)["results"]]) == (
        130,
        ["3mot"],
    )


def test_demands_reach_the_rules(run):
    (record,) = results(run("prune", PARTIES, "--rule", "auto", "--before", "y > z", "--pairs", "--json"))
    assert (record["rule"], record["problem"]["before"]) == ("exchange", [["y", "z"]])
    assert [2, 3] in record["pairs"]


def test_the_text_gives_the_level_the_bound_the_places_and_the_shortlists(run):
    text = run("prune", GILBERT, "--rule", "iterated-3mot", "--rule", "consecutive", "--pairs").stdout
    assert re.search(r"iterated-3mot +every median +13 +13 +86.67% +4 +95.6×", text)
    for line in (
        "level: 86.67% by iterated-3mot",
        "2-4  3",
        "the first 1, 4, 5",
        "5 is never immediately before",
    ):
        assert line in text


@pytest.mark.parametrize(
    ("rule", "a", "b", "line"),
    [
        ("3mot", "t", "z", "NO   Q(t, z, ·) is nowhere negative (y: -3, x: -1)"),
        ("3mot", "y", "x", "x precedes y from round 1"),
        ("3at+3mot", "t", "y", "by transitivity: t > x > y"),
        ("3at", "t", "z", "share(t, z) = 6/11 > 7/8"),
    ],
)
def test_explain_shows_the_numbers(run, rule, a, b, line):
    assert line in run("prune", PARTIES, "--rule", rule, "--explain", a, b).stdout


def test_the_hasse_diagram_holds_only_the_pairs_with_nothing_between(run, tmp_path):
    run("prune", GILBERT, "--rule", "iterated-3mot", "--plot", tmp_path / "order.dot")
    arrows = re.findall(r"a(\d) -> a(\d)", (tmp_path / "order.dot").read_text())
    assert sorted(map("".join, arrows)) == ["01", "02", "13", "24", "34", "45"]


def test_names_stay_text_in_the_terminal_the_diagram_and_the_plot(run, odd, tmp_path):
    done = run("prune", odd, "--pairs", "--explain", "#1", "#3", "--plot", tmp_path / "o.dot")
    assert "\\x1b[31mred" in done.stdout
    dot = (tmp_path / "o.dot").read_text()
    assert r'"say \"hi\" \\N"' in dot
    assert "&amp;lt;b" in dot
    assert "\x1b" not in dot + done.stdout
    assert run("prune", odd, "--plot", tmp_path / "o.svg").exit_code == 0
    assert ElementTree.parse(tmp_path / "o.svg").getroot().tag.endswith("svg")


@pytest.mark.parametrize(
    ("rules", "shown", "absent"),
    [
        (["3at+iterated-3mot"], ["3at, round 1", "iterated-3mot, round 2"], "some median"),
        (["3mot", "majority-digraph", "exchange"], ["3mot", "exchange", "every median"], "majority-digraph"),
        (["3mote"], ["Each cell alone"], "every median"),
        (["five-sixths"], ["open"], "round"),
    ],
)
def test_the_plot_says_what_its_colours_mean(run, tmp_path, rules, shown, absent):
    run("prune", GILBERT, *(f"--rule={rule}" for rule in rules), "--plot", tmp_path / "pairs.svg")
    words = " ".join(re.findall("<!-- (.*) -->", (tmp_path / "pairs.svg").read_text()))
    assert all(text in words for text in shown)
    assert absent not in words


def test_one_alternative_needs_no_pair(run, tmp_path):
    write_preflib(Profile.from_rankings([["only"]]), tmp_path / "one.soc")
    done = run("prune", tmp_path / "one.soc", "--pairs", "--plot", tmp_path / "one.png")
    assert (done.exit_code, "0 pairs" in done.stdout) == (0, True)


def test_a_plot_without_matplotlib_names_the_extra(run, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "'plot'" in run("prune", GILBERT, "--plot", tmp_path / "p.png").stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--rule mot", "only for k=2"),
        ("--rule consecutive -k 2", "only for k=3"),
        ("-k 4", "no rule is proved"),
        ("--rule best", "choose from"),
        ("--explain 1 1", "twice"),
        ("--explain 1 9", "no alternative"),
        ("--plot out.gif", ".png"),
        ("--plot nowhere/out.png", "no such folder"),
        ("--rule 3mote --plot never.dot", "no Hasse diagram"),
    ],
)
def test_bad_usage_is_told_with_its_remedy(run, arguments, message):
    done = run("prune", GILBERT, *arguments.split())
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
