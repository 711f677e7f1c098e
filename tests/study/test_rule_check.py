import json
import re

import numpy as np
import pytest

import exactk
from exactk import Profile, Tally, check_rule
from exactk.io import write_preflib
from exactk.study.shrinking import shrunk
from tests import brute, own_rules
from tests.instances import INSTANCES

RULES = own_rules.__file__


def verdicts(rule, profile, k, unranked):
    """By brute force: whether the rule is false for every median, and for some."""
    places = np.argsort(brute.medians(profile, k, unranked)[1])
    obeys = np.ones(len(places), bool)
    for a, b in rule(Tally(profile, k, unranked), None):
        obeys &= places[:, a] < places[:, b]
    return {"every_median": not obeys.all(), "some_median": not obeys.any()}


def profile_of(votes, names):
    rankings = [
        [set(np.atleast_1d(tied).tolist()) & set(names) for tied in vote["ranking"]] for vote in votes
    ]
    return Profile.from_rankings(rankings, [vote["count"] for vote in votes], alternatives=names)


def smaller(example):
    votes, names = example["votes"], example["alternatives"]
    for name in names:
        yield profile_of(votes, [other for other in names if other != name])
    for vote in votes if sum(vote["count"] for vote in votes) > 1 else ():
        yield profile_of([one | {"count": one["count"] - (one is vote)} for one in votes], names)


@pytest.mark.parametrize("k", [2, 3, 4])
@pytest.mark.parametrize("rule", [own_rules.majority, own_rules.borda])
def test_failures_are_counted_and_shrunk_as_brute_force_says(rule, k):
    for seed, unranked in enumerate(["last", "ignore"]):
        profiles = [brute.random_profile(100 * k + 25 * seed + i) for i in range(25)]
        record = check_rule(rule, k, profiles=profiles, samples=0, unranked=unranked)
        truth = [verdicts(rule, profile, k, unranked) for profile in profiles]
        for claim in ("every_median", "some_median"):
            assert record[claim]["failures"] == sum(each[claim] for each in truth)
            if (example := record[claim]["counterexample"]) is None:
                assert not record[claim]["failures"]
                continue
            small = profile_of(example["votes"], example["alternatives"])
            assert verdicts(rule, small, k, unranked)[claim]
            assert not any(verdicts(rule, less, k, unranked)[claim] for less in smaller(example))
            pairs = [tuple(map(small.index, pair)) for pair in example["pairs"]]
            assert verdicts(lambda *_, pairs=pairs: pairs, small, k, unranked)[claim]
            assert example["distance"] == brute.medians(small, k, unranked)[0]


def test_a_huge_election_shrinks_in_few_steps():
    def fails(profile):
        tried.append(profile)
        return profile.alternatives > 2 and len(profile.counts) > 1 and profile.votes > 6

    big, tried = brute.uniform_profile(0, 200, 300), []
    small = shrunk(Profile._from_levels(big.names, big.levels, big.counts * 10**6 + 1), fails)
    assert (small.alternatives, small.votes) == (3, 7) and len(tried) < 200


@pytest.mark.parametrize("flags", ["", "--ties --truncate 1-4", "--truncate 1-3 --unranked ignore -k 4"])
def test_the_printed_votes_give_the_medians_that_break_the_rule(run, flags):
    command = ("check-rule", f"{RULES}:borda", "--samples", 40, "--alternatives", "4-5", *flags.split())
    record, parts = json.loads(run(*command, "--json").stdout), run(*command).stdout.split("\n\n")
    for claim, test, text in (("every_median", all, parts[1]), ("some_median", any, parts[2])):
        votes = "\n".join(re.findall(r"(?m)^ +\d+: .*", text))
        solve = re.search("into: exactk (.*)", text)[1].split()
        solved, example = (
            json.loads(run(*solve, "--json", stdin=votes).stdout),
            record[claim]["counterexample"],
        )
        assert (solved["distance"], solved["alternatives"]) == (
            example["distance"],
            len(example["alternatives"]),
        )
        assert not test(all(m.index(a) < m.index(b) for a, b in example["pairs"]) for m in solved["medians"])


def test_a_rare_failure_is_found_with_the_defaults():
    record = check_rule(f"{INSTANCES}/conjecture.py:two_thirds")
    assert record["every_median"]["counterexample"] and record["some_median"]["counterexample"]


def test_a_rule_that_keeps_only_some_median_is_told_apart_and_nothing_is_called_proved(run):
    text = run("check-rule", "exchange-one", "--samples", 60).stdout
    assert "In every median: FALSE" in text
    assert "In some median: no counterexample was found. That is no proof." in text


def test_what_a_rule_adds_is_counted_against_the_other_rule_and_the_backbone():
    profiles = exactk.generate("uniform", 6, 5, 20)
    own, other, backbone = (
        [set(exactk.find_precedences(profile, rule)) for profile in profiles]
        for rule in ("exchange-one", "3mot", "backbone")
    )
    assert check_rule("exchange-one", against="3mot", profiles=profiles, samples=0)["adds"] == {
        "against": "3mot",
        "elections": sum(bool(a - b) for a, b in zip(own, other, strict=True)),
        "pairs": sum(len(a - b) for a, b in zip(own, other, strict=True)),
        "pairs_in_backbone": sum(len((a - b) & c) for a, b, c in zip(own, other, backbone, strict=True)),
        "room": sum(len(c - b) for b, c in zip(other, backbone, strict=True)),
    }


def test_a_folder_is_searched_and_what_is_left_out_is_told(run, tmp_path):
    write_preflib(Profile.from_rankings(["abc", "bca", "cab"]), tmp_path / "cycle.soc")
    (tmp_path / "empty.soc").touch()
    done = run("check-rule", f"{RULES}:majority", "--in", tmp_path, "--samples", 0, "--json")
    record = json.loads(done.stdout)
    assert (record["elections"], len(record["some_median"]["counterexample"]["pairs"])) == (1, 3)
    assert "left out" in done.stderr and "empty.soc" in done.stderr
    assert "not proved for votes with a tie" in run("check-rule", "3at", "--ties", "--samples", 30).stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "either a RULE"),
        ("3mot --threshold 3/4", "either a RULE"),
        ("--threshold 3/4", "one --alternatives"),
        ("--threshold 3/4 --alternatives 3 --samples 5", "leave out --samples"),
        ("3mot --samples 0", "no election"),
        ("3mot --time-limit 0 --samples 3", "time limit"),
        ("3mot -k 4", "only for k=3"),
        ("backbone", "found by solving"),
        ("3mot --in nowhere", "no such file"),
    ],
)
def test_bad_usage_is_told_with_its_remedy(run, arguments, message):
    done = run("check-rule", *arguments.split())
    assert (done.exit_code, done.stdout, message in done.stderr) == (2, "", True)
