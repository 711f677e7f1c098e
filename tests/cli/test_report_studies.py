"""Repeats, the backbone, groups, and the way from random elections to a table and a figure."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import exactk
from exactk.render.document import Document, Section, Table, latex
from exactk.render.plots import grid as grid_plot
from tests.batch.batches import FROZEN_LOG, fill, records
from tests.cli.test_report import record, row
from tests.cli.test_report_files import in_a_folder, table  # noqa: F401
from tests.instances import INSTANCES


def write(**logs):
    for name, runs in logs.items():
        Path(name).write_text("".join(json.dumps(each) + "\n" for each in runs))


def retried(run, retry=True):
    return run | {"run": run["run"] | {"retry": retry}}


def test_repeats_in_several_logs_all_count_and_a_copy_counts_once(run):
    times = {"a": (4, 1), "b": (8, 2), "c": (16, 4)}
    write(
        **{log: [record("f", "none", slow), record("f", "3mot", fast)] for log, (slow, fast) in times.items()}
    )
    shutil.copy("a", "copy")
    done = run("report", "a", "b", "c", "copy")
    assert (row(done, "solving time"), row(done, "speed-up")) == (["8.00 s", "2.00 s"], ["baseline", "4.0×"])
    assert row(done, "time interval")[0] == "1,430–44,760 ms"  # 8 s times 2 to the ±4.303/√3
    assert "run 3 times" in done.stdout and "95% t-intervals" in done.stdout
    assert [each["repeat"] for each in exactk.read_log(["a", "b", "c"])] == [1, 2, 3] * 2


def test_a_retry_replaces_its_failure_and_a_repeat_replaces_no_time_out(warned):
    late, crashed, proved = (
        record("f", "none", 60, "feasible"),
        record("f", "none", 1, "error"),
        record("f", "none"),
    )
    write(late=[late], crashed=[crashed], proved=[proved], retry=[late, retried(proved)])
    write(old_retry=[late, proved], joined=[late, retried(proved, False)])

    def statuses(*logs):
        return [each["status"] for each in exactk.read_log(logs)]

    assert statuses("retry") == statuses("old_retry") == statuses("crashed", "proved") == ["proved"]
    assert statuses("late", "proved") == statuses("joined") == ["unproved", "proved"]
    assert warned() == ["Left out: 1 run that failed, and that a later log has again."]


def test_a_speed_up_leaves_out_the_time_that_no_rule_can_affect(run):
    runs = [record("f", "none", 0.029), record("f", "3mot", 0.002)]
    for each in runs:
        each["seconds"] |= {"read": 1, "tally": 1, "total": 3}
    write(log=runs)
    assert row(run("report", "log"), "speed-up") == ["baseline", "14.5×"]


def test_a_column_is_headed_by_the_rule_that_ran_with_its_guarantee(run):
    runs = [record(file, "auto") for file in "ab"] + [record("c", "auto", status="error")]
    for each in runs[:2]:
        each["pruning"]["rule"] = "exchange-one"
    write(log=runs)
    assert row(run("report", "log", "--baseline", "auto"), "files") == ["3"]
    for kind in ("rules", "runs", "files"):
        for out in (f"{kind}.{ending}" for ending in ("md", "tex", "csv", "html")):
            run("report", "log", "--table", kind, "--out", out)
            assert re.search("(?s)exchange-one.*some.median", Path(out).read_text(encoding="utf-8")), out


def test_only_the_last_version_of_a_file_counts_even_if_an_edit_is_undone(run):
    first, second = fill(Path("votes"), 2).values()
    original = Path("votes/000.soc").read_bytes()
    for content, distance in (
        (original, first),
        (Path("votes/001.soc").read_bytes(), second),
        (original, first),
    ):
        Path("votes/000.soc").write_bytes(content)
        run("batch", "votes/000.soc", "--out", "log", "--jobs", 1)
        assert {each["distance"] for each in exactk.read_log("log")} == {distance}
    assert (
        first != second
        and "Left out: 1 run of earlier versions of votes/000.soc" in run("report", "log").stdout
    )


def test_compare_logs_every_repeat_and_other_settings_are_no_repeat(run):
    file = INSTANCES / "gilbert.soc"
    done = run(
        "compare", file, "--prune=none", "--prune=auto", "--repeat", 3, "--engine", "dp", "--log", "log"
    )
    shown = run("report", "log")
    assert len(records("log")) == 6 and row(done, "rule") == ["none", "exchange-one"]
    assert all(row(done, name) == row(shown, name) for name in ("speed-up", "speed-up interval", "holds in"))
    run("solve", file, "--prune", "none", "--log", "log")
    assert len(row(run("report", "log"), "rule")) == 3


def test_remarks_on_reading_reach_every_format(run):
    write(log=[record("f", "none") | {"input": {"warnings": ["an overvote was skipped"]}}])
    for kind in ("rules", "runs", "files"):
        for out in (f"{kind}.csv", f"{kind}.tex"):
            run("report", "log", "--table", kind, "--out", out)
            assert "an overvote was skipped" in Path(out).read_text(encoding="utf-8"), out


def test_a_backbone_that_is_not_settled_gives_a_range_and_no_share(run):
    file, rules = INSTANCES / "uniform-25.soc", ("--rule", "3mot", "--rule", "backbone")
    done = run("prune", file, *rules, "--time-limit", 0, "--pairs", "--log", "log")
    assert "it has 0 pairs for sure, and 300 are open" in done.stdout and "Still open:" in done.stdout
    assert {each["share_of_backbone"] for each in records("log")} == {None}
    assert "0.00%–100%" in run("report", "log", "--table", "files").stdout
    own, whole = json.loads(run("prune", file, *rules, "--json").stdout)["results"]
    assert own["share_of_backbone"] == own["pairs_fixed"] / whole["pairs_fixed"]


def test_three_commands_make_a_study(run, monkeypatch):
    run(
        "generate",
        "--alternatives",
        6,
        "--votes",
        4,
        "--model",
        "mallows:0.9,0.25",
        "--count",
        3,
        "--out",
        "votes",
    )
    batch = ("batch", "votes", "--prune=none", "--prune=3mot", "--prune=backbone", "--engine=dp", "--out=log")
    assert "18 done" in run(*batch, "--jobs", 1).stdout
    assert "12 done" in run(*batch, "--repeat", 2, "--jobs", 1).stdout
    rows = exactk.read_log("log")
    for each in rows:
        profile = exactk.read(each["file"])
        assert each["pairs_in_backbone"] == len(exactk.find_precedences(profile, "backbone"))
        champions = [a for a, duels in enumerate(exactk.Tally(profile).delta) if (duels > 0).sum() == 5]
        assert [each["condorcet_winner"]] == ([profile.names[a] for a in champions] or [None])
    run("report", "log", "--group", "model", "--table", "rules", "--out", "t.csv", "--out", "t.tex")
    lines = [line for line in table("t.csv") if line["rule"] == "3mot"]
    assert [line["model"] for line in lines] == ["mallows:0.25", "mallows:0.9"]
    for line in lines:
        own = [each for each in rows if (each["rule"], each["model"]) == ("3mot", line["model"])]
        share = sum(each["pairs_fixed"] for each in own) / sum(each["pairs_in_backbone"] for each in own)
        assert float(line["percent_of_backbone"]) == pytest.approx(100 * share)
        assert float(line["speed_up_low"]) < float(line["speed_up"]) < float(line["speed_up_high"])
    assert Path("t.tex").read_text(encoding="utf-8").count(r"\begin{tabular}") == 1

    figure = pytest.importorskip("matplotlib.figure").Figure(layout="constrained")
    monkeypatch.setattr(grid_plot, "picture", lambda draw, *_: draw(figure) or b"")
    run("report", "log", "--group", "model", "--out", "f.png")
    assert [axes.get_ylabel() for axes in figure.axes] == [
        "pairs fixed, %",
        "solving time, ms",
        "speed-up over none",
    ]
    assert {axes.get_xlabel() for axes in figure.axes} == {"normalised dispersion"}
    bars = [bar[:, 1].tolist() for bar in figure.axes[2].collections[0].get_segments()]
    assert bars == [
        pytest.approx([float(line[f"speed_up_{end}"]) for end in ("low", "high")]) for line in lines
    ]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_a_table_of_any_width_fits_the_page():
    cells = ["iterated-3mot", "84.9 ± 2.0", "≥ 7.21 (5.89–8.83)", "100.00%"] * 5
    tables = [Table(["rule"] * width, [["heading"], *[cells[:width]] * 3]) for width in range(2, 20)]
    body = latex.content(Document("report", [Section(table=table) for table in tables])).decode()
    text = "\\documentclass{article}\\begin{document}" + body + "\\end{document}"
    Path("t.tex").write_text(text, encoding="utf-8")
    done = subprocess.run(["pdflatex", "-halt-on-error", "t.tex"], capture_output=True, input=b"")
    assert done.returncode == 0 and b"Overfull" not in done.stdout


def test_the_rows_of_a_format_1_log_go_into_a_data_frame():
    frame = pytest.importorskip("pandas").DataFrame(exactk.read_log(FROZEN_LOG))
    assert frame["status"].value_counts().to_dict() == {"proved": 8, "failed": 2, "pruned": 1}
    assert frame["seconds_solving"].dtype == float
    assert not any(isinstance(cell, list | dict) for cell in frame.to_numpy().flat)
