"""The table of files, several k, and the colours of plots."""

import csv
import json
import re
from collections import Counter
from pathlib import Path

import pytest

import exactk
from exactk.io import write_preflib
from exactk.prune.table import RULES
from exactk.render import plots
from exactk.render.plots import grid as grid_plot
from exactk.study.vote_models import FAMILIES
from tests import brute
from tests.batch.batches import FROZEN_LOG, records
from tests.cli.test_report import record
from tests.instances import INSTANCES

PARTIES = INSTANCES / "four-parties.soc"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def cells(text, first):
    return [row[1:] for line in text.splitlines() if (row := re.split("  +", line))[0] == first]


def table(path):
    return list(csv.DictReader(Path(path).read_text(encoding="utf-8-sig").splitlines()))


def log(runs):
    Path("log").write_text("".join(json.dumps(each) + "\n" for each in runs))


def test_batch_and_report_give_the_papers_table(run):
    rules = ["--prune", "iterated-3mot", "--prune", "3mot"]
    run("batch", INSTANCES, "--glob", "[fg]*.soc", "--prune-only", *rules, "--out", "log", "--jobs", 1)
    text = run("report", "log", "--table", "files").stdout
    assert cells(text, "gilbert.soc") == [["6", "10", "15", "60.00%", "1", "6.35", "86.67%", "4", "95.6"]]
    outs = [word for ending in ("csv", "md", "tex", "html") for word in ("--out", f"t.{ending}")]
    assert run("report", "log", "--table", "files", *outs).exit_code == 0
    for row in table("t.csv"):
        [own] = json.loads(run("prune", INSTANCES / row["file"], "--rule", "iterated-3mot", "--json").stdout)[
            "results"
        ]
        assert float(row["iterated-3mot: log10_reduction"]) == pytest.approx(own["log10_reduction"], abs=1e-4)
        assert (int(row["iterated-3mot: rounds"]), int(row["pairs"])) == (own["rounds"], own["pairs_total"])
    assert "| gilbert.soc | 6 | 10 | 15 | 60.00% |" in Path("t.md").read_text(encoding="utf-8")
    assert r"\multicolumn{3}{c}{3mot} & \multicolumn{3}{c}{iterated-3mot} " in Path("t.tex").read_text(
        encoding="utf-8"
    )
    assert '<th colspan="3" class="group">iterated-3mot (every median)</th>' in Path("t.html").read_text(
        encoding="utf-8"
    )


def test_a_file_has_a_row_whatever_became_of_its_runs(run):
    runs = [record("d/x/=a", "none", 60, "feasible", fixed=0), record("d/x/=a", "auto", 2)]
    log([*runs, record("d/y/b", "none", 1, "error"), record("d/y/c", "auto", 3, fixed=6)])
    run("report", "log", "--table", "files", "--out", "t.csv")
    found = [(row["file"], row["none: distance"], row["auto: distance"]) for row in table("t.csv")]
    assert found == [("x/=a", "10–48", "48"), ("y/b", "failed", ""), ("y/c", "", "48")]
    assert run("report", FROZEN_LOG, "--table", "files", "--out", "t.html", "--out", "t.csv").exit_code == 0


def test_groups_sum_up_folders_or_data_sets(run):
    files = {"d/x/01-1.soc": (1, 3), "d/x/02-1.soc": (2, 6), "d/y/02-2.soc": (4, 0)}
    log([record(file, "auto", seconds, fixed=fixed) for file, (seconds, fixed) in files.items()])
    keys = ("files", "pairs", "auto: percent_fixed", "auto: seconds", "auto: proved")
    for grouping, expected in (
        ("folder", {"x": [2, 12, 75, 3, 2], "y": [1, 6, 0, 4, 1]}),
        ("dataset", {"01": [1, 6, 50, 1, 1], "02": [2, 12, 50, 6, 2]}),
    ):
        run("report", "log", "--group", grouping, "--out", "t.csv")
        assert {row[grouping]: [float(row[key]) for key in keys] for row in table("t.csv")} == expected
    assert "leave out --table" in run("report", "log", "--group", "folder", "--table", "runs").stderr


def test_several_k_are_compared_as_brute_force_would(run):
    Path("votes").mkdir()
    winners, rankings, margins = Counter(), Counter(), Counter()
    differing = set()
    for seed in range(60):
        profile = brute.uniform_profile(seed, 5, 3 + seed % 4) if seed else exactk.read(PARTIES)
        write_preflib(profile, f"votes/{seed}.soc")
        two, three = (brute.medians(profile, k)[1] for k in (2, 3))
        differing |= (
            {f"{seed}.soc"} if two[0] != three[0] or {m[0] for m in two} != {m[0] for m in three} else set()
        )
        first, other = ({median[0] for median in medians} for medians in (two, three))
        winners["the same" if first == other else "tie" if first & other else "really differ"] += 1
        rankings["the same" if two[0] == three[0] else "tie" if {*two} & {*three} else "really differ"] += 1
        low, high = (exactk.explain(profile, k).rivals[0]["ballots_at_most"] for k in (2, 3))
        margins["as many" if low == high else f"more under k={2 + (high > low)}"] += 1
    done = run("batch", "votes", "-k", 2, "-k", 3, "--explain", "--out", "log")
    assert cells(done.stdout, "exchange-one (as auto), k=2") == [["60", "0", "0"]]
    text = run("report", "log").stdout
    shown = {name: list(map(int, cells(text, label)[0])) for name, label in (
        ("the same", "the same"), ("tie", "differ, but share a tied one"), ("really differ", "really differ")
    )}  # fmt: skip
    assert set(re.findall(r"(?m)^votes.(\S+)", text)) == differing
    [(_, unsettled)] = cells(text, "differ; ties not settled")
    assert (
        Counter({name: counts[0] for name, counts in shown.items()}) == winners and winners["really differ"]
    )
    assert shown["the same"][1] == rankings["the same"] and int(unsettled) < 6
    assert all(0 < shown[name][1] <= rankings[name] for name in ("tie", "really differ"))
    assert len(margins) == 3 and all(int(cells(text, name)[0][0]) == count for name, count in margins.items())

    assert "0 done" in run("batch", "votes", "-k", 3, "--explain", "--out", "log").stdout
    run("report", "log", "--out", "t.csv")
    logged = {(each["file"], str(each["problem"]["k"])): each for each in records("log")}
    for row in table("t.csv"):
        own = logged[row["file"], row["k"]]
        assert (row["winners"].split("; "), row["unique"] == "yes") == (own["winners"], own["unique"])
        assert row["nearest_rival"] == own["rivals"][0]["name"]
        assert float(row["winner_ballots_at_most"]) == own["rivals"][0]["ballots_at_most"]
        assert row["classical_winners"].split("; ") == own["classical_winners"]
        whole = own["seconds"]["total"] + own["seconds"]["explain"]
        assert float(row["seconds_total"]) == pytest.approx(whole, abs=1e-6)
        assert int(row["rounds"]) == own["pruning"]["rounds"] and float(row["log10_reduction"]) >= 0

    run("batch", "votes", "--top", 2, "--explain", "--out", "seats")
    run("report", "seats", "--out", "seats.csv")
    assert {(row["nearest_rival"], row["winner_ballots_at_most"]) for row in table("seats.csv")} == {("", "")}


def test_a_rule_has_one_colour_whatever_is_plotted_beside_it(run):
    pytest.importorskip("matplotlib")
    assert len({plots.colour_of(rule) for rule in RULES}) == len(RULES)
    log([record("a", "3mot")])
    run("report", "log", "--out", "report.svg")
    run(
        "study",
        "--alternatives",
        4,
        "--votes",
        "3,4",
        "--samples",
        2,
        "--jobs",
        1,
        "--rule",
        "3mot",
        "--out",
        "study.svg",
    )
    run("prune", INSTANCES / "gilbert.soc", "--rule", "3mot", "--rule", "exchange", "--plot", "pairs.svg")
    for name in ("report", "study", "pairs"):
        picture = Path(f"{name}.svg").read_text(encoding="utf-8").upper()
        assert plots.colour_of("3mot") in picture and plots.colour_of("iterated-3mot") not in picture
    one, other = plots.looks(["auto", "auto"])
    assert one["color"] == other["color"] and one["linestyle"] != other["linestyle"]


def test_a_models_parameter_is_a_numeric_axis_with_lines(run, monkeypatch):
    figure = pytest.importorskip("matplotlib.figure").Figure(layout="constrained")
    monkeypatch.setattr(grid_plot, "picture", lambda draw, *_: draw(figure) or b"")
    models = "mallows:0.9,mallows:0.1,mallows:0.2,urn:0.5"
    run(
        "study",
        "--alternatives",
        4,
        "--votes",
        3,
        "--samples",
        2,
        "--jobs",
        1,
        "--model",
        models,
        "--out",
        "s.png",
    )
    mallows, urn = figure.axes
    assert list(mallows.lines[0].get_xdata()) == [0.1, 0.2, 0.9] and mallows.lines[0].get_linestyle() == "-"
    assert urn.get_title() == "urn, n = 4, m = 3"
    assert (mallows.get_xlabel(), urn.get_xlabel()) == ("normalised dispersion", "contagion")
    assert set(grid_plot.PARAMETERS) == {name for name, family in FAMILIES.items() if family.default}
