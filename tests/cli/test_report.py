import base64
import csv
import json
import os
import re
import sys
from copy import deepcopy
from html.parser import HTMLParser

import pytest

from tests.batch.batches import AWKWARD, FROZEN_LOG, records

SOLVED, FAILED = (next(r for r in records(FROZEN_LOG) if r["kind"] == kind) for kind in ("solve", "error"))


def record(file, rule, seconds=1.0, status="optimal", distance=48, fixed=3, sha256="00", **settings):
    """A record of a batch, with the time limit 60."""
    made = deepcopy(FAILED if status == "error" else SOLVED)
    made |= {"file": file, "status": status, "key": f"{file} {rule} {sha256} {settings}"}
    made["run"]["settings"] |= {"rule": rule, **settings}
    made["run"] |= {"path": file, "sha256": sha256}
    made["seconds"] = {"total": seconds} | ({} if status == "error" else {"search": seconds})
    if status == "error":
        return made | {"cause": "memory", "error": f"{file} was too much"}
    made["problem"]["profile_hash"] = file
    made["pruning"] |= {"requested": rule, "rule": rule, "pairs_fixed": fixed, "pairs_total": 6}
    return made | {
        "distance": distance,
        "lower_bound": distance if status == "optimal" else 10,
        "ranking": [file],
    }


@pytest.fixture
def report(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def invoke(runs, *flags):
        (tmp_path / "runs.jsonl").write_text("".join(json.dumps(each) + "\n" for each in runs))
        return run("report", "runs.jsonl", *flags)

    return invoke


def row(done, name):
    return next(cells[1:] for line in done.stdout.splitlines() if (cells := re.split("  +", line))[0] == name)


def test_a_format_1_log_opens_in_every_format(run, tmp_path):
    done = run("report", FROZEN_LOG)
    assert done.exit_code == 0
    assert "11 runs of 4 files: 8 proved, 1 pruned, 2 failed" in done.stdout
    assert "Pruning only" in done.stdout
    openings = {
        "html": b"<!doctype",
        "csv": b"\xef\xbb\xbffile,",
        "md": b"# ",
        "tex": b"% k=2",
        "pdf": b"%PDF",
    }
    flags = [part for suffix in openings for part in ("--out", tmp_path / f"r.{suffix}")]
    assert run("report", FROZEN_LOG, *flags).exit_code == 0
    for suffix, opening in openings.items():
        assert (tmp_path / f"r.{suffix}").read_bytes().startswith(opening)


def test_rules_are_compared_on_the_same_files_by_their_last_records(report):
    runs = [record("a", "3mot", 50, "feasible"), record("a", "3mot", 0.1), record("b", "3mot", 0.7, fixed=6)]
    runs += [record("a", "none", 0.9, fixed=0), record("b", "none", 3.9, fixed=0), record("c", "none", 59)]
    done = report(runs)
    assert row(done, "rule") == ["none", "3mot"]
    assert row(done, "proved") == ["2", "2"]
    assert row(done, "pairs fixed") == ["0.00%", "75.00%"]
    assert row(done, "solving time") == ["1.87 s", "265 ms"]  # √(0.9·3.9) and √(0.1·0.7)
    assert row(done, "speed-up") == ["baseline", "7.1×"]
    assert "1 file not run under every column" in done.stdout
    assert row(report(runs, "--baseline", "3mot"), "speed-up") == ["baseline", "0.14×"]


PROVED, TIMED_OUT, CRASHED = (6, "optimal"), (60, "feasible"), (0.01, "error")


@pytest.mark.parametrize(
    ("files", "expected", "count"),
    [
        ([(TIMED_OUT, PROVED)], "≥ 10.0×", "1"),
        ([(PROVED, TIMED_OUT)], "≤ 0.1×", "1"),
        ([(PROVED, (1, "feasible"))], "≤ 0.1×", "1"),
        ([(PROVED, CRASHED)], "≤ 0.1×", "1"),
        ([(TIMED_OUT, PROVED), (TIMED_OUT, TIMED_OUT)], "≥ 10.0×", "1"),
        ([(TIMED_OUT, PROVED), (PROVED, TIMED_OUT)], "≈ 1.0×", "2"),
        ([(TIMED_OUT, TIMED_OUT)], "unknown", "0"),
    ],
)
def test_a_speed_up_is_honest_about_unfinished_runs(report, files, expected, count):
    runs = [
        record(str(number), rule, *ending)
        for number, endings in enumerate(files)
        for rule, ending in zip(("none", "3mot"), endings, strict=True)
    ]
    done = report(runs)
    assert (row(done, "speed-up")[1], row(done, "speed-up files")) == (expected, [count])


def test_other_settings_and_questions_are_never_mixed_in(report):
    done = report([record("a", "auto", engine="dp"), record("a", "auto"), record("a", "auto", k=4)])
    assert row(done, "rule") == ["auto (engine cpsat)", "auto (engine dp)"]
    assert re.findall(r"^k=\d(?=,)", done.stdout, re.MULTILINE) == ["k=3", "k=4"]


def test_rules_with_no_file_in_common_each_get_a_table(report):
    done = report([record("a", "none"), record("b", "3mot")])
    assert (done.stdout.count("\nsolving time"), "speed-up" in done.stdout) == (2, False)


def test_runs_from_different_machines_are_pointed_out(report):
    runs = [record("a", "none"), record("a", "3mot")]
    assert "different set-ups" not in report(runs).stdout
    runs[0]["hardware"]["cpu"] = "abacus"
    assert "different set-ups" in report(runs).stdout


def test_the_failure_of_a_file_that_was_then_mended_is_not_reported(report):
    done = report([record("a", "none", status="error", sha256="old"), record("a", "none")])
    assert "1 run of 1 file: 1 proved\n" in done.stdout


@pytest.mark.parametrize("other", [("3mot", "optimal"), ("3mot", "feasible"), ("none", "optimal")])
def test_runs_that_contradict_each_other_are_flagged_everywhere(report, tmp_path, other):
    runs = [record("a", "none"), record("a", other[0], status=other[1], distance=47)]
    done = report(runs, "--out", "r.html", "--out", "r.md", "--out", "r.tex", "--out", "r.csv")
    assert done.exit_code == 3
    for text in (done.stderr, *((tmp_path / name).read_text() for name in ("r.html", "r.md", "r.tex"))):
        assert re.search(r"disagree on a: none proved the distance 48 .*line 1.* found 47 .*line 2", text)
    assert {
        line["disagreement"] for line in csv.DictReader((tmp_path / "r.csv").read_text().splitlines())
    } == {"yes"}


def test_a_worse_unproved_answer_is_no_disagreement(report):
    assert report([record("a", "none", status="feasible", distance=50), record("a", "3mot")]).exit_code == 0


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts, self.links = set(), set(), []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.add(data)


def test_names_stay_text_in_every_format(report, tmp_path):
    rules = ["$\\nonsense$", "_<script>"]
    runs = [record(name, rule) for name in [*AWKWARD, "\x1b[2J\udcff"] for rule in rules]
    runs.append(record("<script>x", rules[1], status="error"))
    shown = report(runs, "--table", "runs", "--out", "r.html", "--out", "r.csv", "--out", "r.tex")
    assert shown.exit_code == 0
    page = Page((tmp_path / "r.html").read_text())
    assert "script" not in page.tags
    assert page.texts >= {*map(os.path.basename, AWKWARD), *rules}
    (picture,) = page.links
    drawn = base64.b64decode(picture.removeprefix("data:image/svg+xml;base64,")).decode()
    assert all(words in drawn for words in ("Files proved", "Pairs fixed", "Time against", "_&lt;script&gt;"))
    with open(tmp_path / "r.csv", encoding="utf-8-sig") as lines:
        cells = {(line["file"], line["first"]) for line in csv.DictReader(lines)}
    assert cells >= {("'=1+1", "'=1+1"), ("a_b & 50%", "a_b & 50%")}
    assert r"a\_b \& 50\% & " in (tmp_path / "r.tex").read_text()
    terminal = report(runs, "--table", "runs").stdout
    assert all(name in terminal for name in [*AWKWARD, "\\x1b[2J\\udcff"])


def test_csv_can_give_one_row_a_rule(report, tmp_path):
    report([record("a", "none", 2), record("a", "3mot", 1)], "--table", "rules", "--out", "r.csv")
    with open(tmp_path / "r.csv", encoding="utf-8-sig") as lines:
        assert [(r["rule"], r["speed-up"]) for r in csv.DictReader(lines)] == [
            ("none", "baseline"),
            ("3mot", "2.0×"),
        ]


def test_a_rule_that_was_cut_short_is_given_no_share(run, tmp_path):
    run("prune", "-", "--rule", "3mot", "--time-limit", 0, "--log", tmp_path / "log", stdin="a > b > c")
    text = run("report", tmp_path / "log").stdout
    assert "1 failed" in text and "cut the rule short" in text and "pairs fixed" not in text


def test_a_log_of_nothing_but_bad_files_still_gives_a_page(report, tmp_path):
    assert report([FAILED], "--out", "r.html").exit_code == 0
    assert FAILED["error"].removeprefix("instances/") in Page((tmp_path / "r.html").read_text()).texts


@pytest.mark.parametrize(
    ("runs", "flags", "words"),
    [
        ([], [], "no runs in runs.jsonl"),
        ([SOLVED], ["--out", "r.doc"], "use .html"),
        ([SOLVED], ["--baseline", "other"], "choose from none"),
        ([FAILED], ["--out", "r.png"], "nothing to plot"),
        ([SOLVED, {"format": 1, "kind": "solve"}], [], "line 2: this record has no 'file'"),
        ([SOLVED | {"distance": "far"}], [], "line 1: this record holds a wrong value"),
    ],
)
def test_what_cannot_be_reported_is_explained(report, runs, flags, words):
    done = report(runs, *flags)
    assert (done.exit_code, words in done.stderr) == (2, True)


def test_a_log_is_never_overwritten_by_its_report(run, tmp_path):
    log = tmp_path / "runs.csv"
    log.write_bytes(FROZEN_LOG.read_bytes())
    assert run("report", log, "--out", log).exit_code == 2
    assert log.read_bytes() == FROZEN_LOG.read_bytes()


def test_tables_need_no_matplotlib_and_plots_name_the_extra(report, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert report([SOLVED], "--out", "r.md").exit_code == 0
    assert "extra 'plot'" in report([SOLVED], "--out", "r.html").stderr
