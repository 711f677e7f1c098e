import json
import re


def test_a_rule_that_holds_shows_its_worst_margin_as_a_fraction(run):
    done = run("check-rule", "--threshold", "0.75", "--alternatives", 5)
    assert done.exit_code == 0
    assert "holds in all elections of 5" in done.stdout
    assert "-1/14" in done.stdout


def test_a_printed_counterexample_can_be_pasted_into_solve(run):
    arguments = ("check-rule", "--threshold", "2/3", "--alternatives", 3, "-k", 2)
    record, text = json.loads(run(*arguments, "--json").stdout), run(*arguments).stdout
    assert (record["holds"], "FAILS" in text) == (False, True)
    votes = "\n".join(re.findall(r"^ +(\d+: .*)$", text, re.MULTILINE))
    solved = json.loads(run("solve", "-", "-k", 2, "--all", "--json", stdin=votes).stdout)
    assert sorted(solved["medians"]) == sorted(record["counterexample"]["medians"])


def test_a_size_that_is_out_of_reach_is_refused(run):
    done = run("check-rule", "--threshold", "3/4", "--alternatives", 8)
    assert (done.exit_code, "use at most" in done.stderr) == (2, True)
