from fractions import Fraction

import pytest

from exactk import NotApplicable, Profile, find_precedences, read, solve
from tests import brute
from tests.brute import fixed_pairs
from tests.duels import lopsided_profile, respects, shares
from tests.instances import INSTANCES
from tests.twins import closure


def plain_always(profile, k):
    n = profile.alternatives
    needed = 1 - Fraction(1, n * n - 3 * n + 4 if k == 3 else n)
    return {pair for pair, share in shares(profile).items() if share > needed}


def non_dirty(profile, threshold):
    """Each non-dirty alternative, with those that beat it and those that it beats."""
    share, everyone = shares(profile), range(profile.alternatives)
    for x in everyone:
        ahead = [y for y in everyone if y != x and share[y, x] >= threshold]
        behind = [y for y in everyone if y != x and share[x, y] >= threshold]
        if len(ahead) + len(behind) == len(everyone) - 1:
            yield x, ahead, behind


def plain_three_quarters(profile, k):
    n, pairs = profile.alternatives, set()
    for x, ahead, behind in non_dirty(profile, Fraction(3, 4)):
        if k == 2 or n <= 5 or (n == 6 and len(ahead) <= 2) or not ahead:
            pairs |= {(y, x) for y in ahead} | {(x, y) for y in behind}
    return pairs


def plain_five_sixths(profile, k, start=()):
    known, direct = set(start), set()
    while new := {
        (x, y)
        for x, ahead, behind in non_dirty(profile, Fraction(5, 6))
        if all((z, x) in known for z in ahead)
        and len(ahead) * (len(ahead) - 4) <= 3 * sum(a == x for a, _ in known)
        for y in behind
        if (x, y) not in known
    }:
        known, direct = closure(known | new), direct | new
    return direct


CASES = [
    ("3at", 3, plain_always),
    ("always", 2, plain_always),
    ("three-quarters", 3, plain_three_quarters),
    ("three-quarters", 2, plain_three_quarters),
    ("five-sixths", 3, plain_five_sixths),
]


@pytest.mark.parametrize(("rule", "k", "twin"), CASES)
def test_a_share_rule_equals_its_twin_and_holds_in_every_median(rule, k, twin):
    fixed = 0
    for seed in range(200):
        profile = lopsided_profile(seed)
        known, direct = find_precedences(profile, rule, k), twin(profile, k)
        assert (fixed_pairs(known), known.pairs_direct) == (closure(direct), len(direct)), seed
        assert all(respects(median, direct) for median in brute.medians(profile, k)[1]), seed
        fixed += len(known)
    assert fixed > 200


def test_five_sixths_builds_on_what_an_earlier_rule_found():
    gained = 0
    for seed in range(150):
        profile = lopsided_profile(seed)
        start = fixed_pairs(find_precedences(profile, "3at"))
        chained = fixed_pairs(find_precedences(profile, "3at+five-sixths"))
        assert chained == closure(start | plain_five_sixths(profile, 3, start)), seed
        assert all(respects(median, chained) for median in brute.medians(profile)[1]), seed
        gained += chained > closure(start | plain_five_sixths(profile, 3))
    assert gained


def test_five_sixths_stops_where_too_many_are_ahead():
    known = find_precedences(Profile.from_rankings(["abcdefg"]), "five-sixths")
    assert known.blocks == [["a"], ["b"], ["c"], ["d"], ["e"], ["f", "g"]]


@pytest.mark.parametrize(
    ("rule", "k", "counts", "fixes"),
    [
        ("3at", 3, [3, 1], False),
        ("3at", 3, [3 * 10**12 + 1, 10**12], True),
        ("always", 2, [2, 1], False),
        ("always", 2, [201, 100], True),
        ("three-quarters", 3, [3, 1], True),
        ("three-quarters", 3, [3 * 10**12 - 1, 10**12], False),
        ("five-sixths", 3, [5, 1], True),
        ("five-sixths", 3, [499, 100], False),
    ],
)
def test_thresholds_are_compared_exactly(rule, k, counts, fixes):
    assert (("a", "c") in find_precedences(Profile.from_rankings(["abc", "cba"], counts), rule, k)) == fixes


def test_a_vote_that_ranks_neither_supports_neither():
    profile = Profile.from_rankings(["c", "ab", "ba"], [20, 2, 1])
    assert ("a", "b") not in find_precedences(profile, "3at")


def test_three_quarters_keeps_clear_of_the_election_in_which_it_fails():
    profile = read(INSTANCES / "three-quarters-fails.soc")
    assert ("t", "u") not in find_precedences(profile, "three-quarters")
    assert ("t", "u") in find_precedences(profile, "three-quarters", k=2)
    assert list("uxyztv") in solve(profile, prune="three-quarters", all_medians=True).medians


@pytest.mark.parametrize(("rule", "k", "_"), CASES)
def test_a_share_rule_says_why_it_does_not_apply(rule, k, _):
    plain = Profile.from_rankings(["abcd"])
    for votes in ([[{"a", "b"}, "c", "d"]], [["a", {"b", "c"}]]):
        with pytest.raises(NotApplicable, match="tie above last place"):
            solve(Profile.from_rankings(votes, alternatives="abcd"), k, prune=rule)
    with pytest.raises(NotApplicable, match='unranked="ignore"'):
        solve(plain, k, prune=rule, unranked="ignore")
    with pytest.raises(NotApplicable, match="together with before"):
        solve(plain, k, prune=rule, before=["b > a"])
    with pytest.raises(NotApplicable, match="k=4"):
        solve(plain, 4, prune=rule)
