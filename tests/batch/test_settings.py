from dataclasses import dataclass

import pytest

from exactk.batch.settings import Settings, batch_settings
from exactk.solving.options import SolveOptions

CHANGES = [
    {},
    {"k": 2},
    {"unranked": "ignore"},
    {"before": ["a > b"]},
    {"reading": {"exclude": ["a"]}},
    {"reading": {"header_rows": 0}},
    {"time_limit": 0.0},
    {"time_limit": 5.0},
    {"max_rounds": 1},
    {"prune_only": True},
    {"engine": "dp"},
    {"ties": "skip"},
    {"tie_order": "name"},
    {"all_medians": True},
    {"all_medians": True, "limit": 3},
    {"top": 2},
]


def key(rule="auto", path="a.soc", digest="00", **asked):
    return batch_settings([rule], **asked)[0].key(path, digest)


def test_whatever_changes_a_run_changes_its_key():
    changes = [*CHANGES, {"rule": "none"}, {"path": "b.soc"}, {"digest": "01"}]
    assert len({key(**change) for change in changes}) == len(changes)


def test_another_spelling_of_the_same_run_keeps_its_key():
    assert key() == key(engine="auto", ties="auto", limit=7)
    assert key(before=["a > b", "c > d"]) == key(before=["c > d", "a > b"])


@pytest.mark.parametrize(
    ("rules", "asked", "engine", "ties"),
    [
        (["3mot"], {}, "auto", "auto"),
        (["3mot", "3mot"], {}, "auto", "auto"),
        (["none", "3mot"], {}, "cpsat", "skip"),
        (["none", "3mot"], {"engine": "dp", "ties": "settle"}, "dp", "settle"),
        (["none", "3mot"], {"top": 2}, "cpsat", "auto"),
        (["none", "auto"], {"k": 4}, "auto", "skip"),
    ],
)
def test_a_comparison_changes_only_the_rule(rules, asked, engine, ties):
    assert {(each.options.engine, each.options.ties) for each in batch_settings(rules, **asked)} == {
        (engine, ties)
    }


def test_a_new_option_changes_a_key_only_when_it_is_given():
    @dataclass(frozen=True)
    class Later(SolveOptions):
        effort: int = 5
        polish: bool = True

    keys = [Settings(Later(**given)).key("a.soc", "00") for given in ({}, {"effort": 0}, {"polish": False})]
    assert keys[0] == key() and len(set(keys)) == 3
