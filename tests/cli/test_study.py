import csv
import json

import pytest

SMALL = ("study", "--alternatives", "3,5", "--votes", "4-5", "--samples", 40, "--jobs", 1)
SPLIT = ("study", "--alternatives", "3,6", "--votes", "5", "--samples", 1500, "--rule", "3mot", "--json")


def small_with(*arguments):
    kept = (pair for pair in zip(SMALL[1::2], SMALL[2::2], strict=True) if pair[0] not in arguments)
    return "study", *(word for pair in kept for word in pair), *arguments


def test_the_grid_has_a_result_for_each_model_size_and_rule(run):
    results = json.loads(run(*SMALL, "-k", 2, "--model", "uniform,mallows:0.3", "--json").stdout)["results"]
    assert (
        len({(r["model"], r["alternatives"], r["votes"], r["rule"]) for r in results}) == len(results) == 40
    )
    for start in range(0, 40, 5):
        always, mot, iterated, improved, exchange = (r["mean_percent"] for r in results[start : start + 5])
        assert always <= mot <= iterated <= improved <= exchange <= 100


def test_the_numbers_are_the_same_on_any_number_of_processes(run):
    assert json.loads(run(*SPLIT, "--jobs", 1).stdout) == json.loads(run(*SPLIT, "--jobs", 2).stdout)


def test_the_numbers_are_the_same_on_a_cluster(run):
    distributed = pytest.importorskip("distributed")
    settings = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None, "processes": False}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **settings) as cluster:
        remote = run(*SPLIT, "--scheduler", cluster.scheduler_address)
    assert json.loads(remote.stdout) == json.loads(run(*SPLIT, "--jobs", 1).stdout)


def test_every_form_of_output_holds_the_same_figures(run, tmp_path):
    paths = {ending: tmp_path / f"out.{ending}" for ending in ("txt", "csv", "md", "tex", "svg")}
    done = run(*SMALL, "--rule", "3mot", "--direct", *(f"--out={path}" for path in paths.values()))
    rows = list(csv.DictReader(paths["csv"].read_text("utf-8").splitlines()))
    assert len(rows) == 4
    assert any(row["mean_percent"] != row["mean_percent_direct"] for row in rows)
    for row in rows:
        cell = f"{float(row['mean_percent_direct']):.2f} ± {float(row['standard_error_direct']):.2f}"
        assert all(
            cell in text
            for text in (done.stdout, paths["txt"].read_text("utf-8"), paths["md"].read_text("utf-8"))
        )
        assert cell.replace("±", r"$\pm$") in paths["tex"].read_text("utf-8")
    assert "m = 5, uniform" in paths["svg"].read_text("utf-8")


def test_a_default_rule_that_does_not_apply_is_left_out_with_the_reason(run):
    done = run(*SMALL, "--truncate", 2, "--unranked", "ignore")
    assert "3at is not proved for --unranked ignore" in done.stderr
    assert "3at" not in done.stdout


def test_one_sample_has_no_standard_error(run):
    done = run(*small_with("--samples", 1, "--rule", "five-sixths+majority-digraph", "--json"))
    assert {result["standard_error"] for result in json.loads(done.stdout)["results"]} == {None}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--alternatives 1", "from 2"),
        ("--alternatives 3,x", "'x'"),
        ("--votes 9-4", "range"),
        ("--votes 1-99999999", "fewer"),
        ("--alternatives 9000 --votes 99999999", "limit"),
        ("--rule mot", "only for k=2"),
        ("--rule consecutive", "fixes no pair"),
        ("--rule 3at --unranked ignore", "--unranked last"),
        ("-k 4", "no rule is proved"),
        ("--model mallows:2", "from 0 to 1"),
        ("--out table.doc", ".csv"),
        ("--scheduler tcp://127.0.0.1:1", "only one"),
    ],
)
def test_bad_usage_is_told_before_any_work(run, arguments, message):
    done = run(*small_with(*arguments.split()))
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
