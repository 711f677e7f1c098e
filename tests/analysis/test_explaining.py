"""Every figure of an explanation against brute force."""

import random
from collections import Counter
from functools import cache
from itertools import combinations, product

import numpy as np
import pytest

import exactk
from exactk import Profile
from exactk.analysis import every_ranking, margins, stability, starts
from exactk.analysis.election import Unfinished
from exactk.render.explanation import describe
from tests import brute
from tests.instances import INSTANCES


@cache
def tops(n, k):
    """By ranking and set of 2 to k: its top."""
    places = brute.all_rankings(n)[1]
    sets = [members for size in range(2, k + 1) for members in combinations(range(n), size)]
    return (
        np.array([places[:, members].argmin(axis=1) for members in sets], np.int8).reshape(-1, len(places)).T
    )


@cache
def apart(n, k):
    return (tops(n, k)[:, None] != tops(n, k)).sum(axis=2)


class Truth:
    def __init__(self, profile, k, unranked, demands):
        self.orders, places = brute.all_rankings(n := profile.alternatives)
        self.allowed = np.ones(len(places), bool)
        for a, b in demands:
            self.allowed &= places[:, a] < places[:, b]
        self.distances, self.places = brute.distances(profile, k, unranked), places
        self.extra = self.distances - self.distances[self.allowed].min()
        self.medians = self.allowed & (self.extra == 0)
        self.ratios = -((self.extra - self.extra[:, None]) // np.maximum(1, apart(n, k)))
        self.needs = self.ratios[:, self.allowed].max(axis=1).clip(0)

    def number(self, order):
        return int((self.orders == order).all(axis=1).argmax())

    def figures(self, goal):
        """The price and the margin of the rankings that are marked."""
        own = self.allowed & goal
        return (int(self.extra[own].min()), int(self.needs[own].min())) if own.any() else (None, None)

    def ranking_margin(self, order):
        others = self.allowed & (self.orders != order).any(axis=1)
        return int(self.ratios[others, self.number(order)].min()) if others.any() else None


def explained(number, k, **options):
    profile, unranked, demands, before = brute.random_question(number)
    found = exactk.explain(profile, k, unranked=unranked, before=before, workers=1, **options)
    return profile, found, Truth(profile, k, unranked, demands)


def holds(margin, value):
    low, high = margin["ballots_at_least"], margin["ballots_at_most"]
    return (low, high) == (None, None) if value is None else low <= value and (high is None or value <= high)


# Small profiles take the paths of those with more than 7, more than 20, and hundreds of alternatives.
SOME = [(every_ranking, "MOST_ALTERNATIVES", 0)]
MANY = [*SOME, (margins, "MOST_ALTERNATIVES", 0)]
SIZES = {"few": [], "some": SOME, "many": MANY, "hundreds": [*MANY, (starts, "MOST_ENTRIES", 80)]}


@pytest.mark.parametrize("k", [2, 3, 4])
@pytest.mark.parametrize("size", SIZES)
def test_prices_margins_and_places_equal_brute_force(monkeypatch, size, k):
    for patch in SIZES[size]:
        monkeypatch.setattr(*patch)
    monkeypatch.setattr(stability, "FEW_VOTES", 0)
    met = Counter()
    for seed in brute.seeds(90, k):
        rng, names = random.Random(seed), brute.random_question(seed)[0].names
        top, pair = rng.choice([None, 1, 2, 2, 3, 3, 4]), rng.sample(names, 2) if len(names) > 1 else None
        profile, found, truth = explained(seed, k, top=top, why=pair)
        order, places = [profile.index(name) for name in found.ranking], truth.places
        assert found.seats == min(top or 1, len(names))
        assert {rival["name"] for rival in found.rivals} == set(found.ranking[found.seats :])
        goals = [(rival, places[:, profile.index(rival["name"])] < found.seats) for rival in found.rivals]
        if why := found.why:
            goals += [(why, places[:, profile.index(why["behind"])] < places[:, profile.index(why["ahead"])])]
        for claim, goal in goals:
            price, margin = truth.figures(goal)
            assert claim["extra_distance"] == price and holds(claim, margin), seed
            if margin is not None:
                ballot = truth.number([profile.index(name) for name in claim["ballot"]])
                assert goal[ballot] and truth.allowed[ballot], seed
                assert truth.needs[ballot] == claim["ballots_at_most"], seed
                assert (claim["ballots_at_least"] == 0) == (margin == 0), seed
                met[claim["ballots_at_least"] == claim["ballots_at_most"], margin > 2] += 1
        whole = found.ranking_margin
        assert holds(whole, truth.ranking_margin(order)), seed
        if size in ("few", "some"):
            assert whole["ballots_at_least"] == whole["ballots_at_most"], seed
            assert (whole["places"] is None) == (whole["ballots_at_most"] is None), seed
        if whole["places"]:
            moved = truth.orders != order
            ends = np.column_stack((moved.argmax(axis=1) + 1, len(order) - moved[:, ::-1].argmax(axis=1)))
            there = truth.allowed & moved.any(axis=1) & (ends == whole["places"]).all(axis=1)
            assert truth.ratios[there, truth.number(order)].min() <= whole["ballots_at_most"], seed
        ends = places[truth.medians] + 1
        assert found.places == {
            name: {"first": ends[:, a].min(), "last": ends[:, a].max()}
            for a, name in enumerate(profile.names)
        }, seed
    if size == "few":
        assert not met[False, True] + met[False, False]
    elif k < 4 or size == "some":
        assert met[True, True]


@pytest.mark.parametrize("k", [2, 3, 4])
def test_with_eight_alternatives_the_ranges_hold_the_margins_over_all_rankings(monkeypatch, k):
    ends = np.zeros(2)
    for seed in range(k, k + 3):
        rng = np.random.default_rng([seed, k])
        scores = rng.normal(np.arange(8) / 6, 1, (30, 8)).round(1)
        scores[rng.random(scores.shape) < 0.15] = np.nan
        profile = Profile.from_scores(scores, rng.integers(1, 5, 30))
        asked = {"top": 1 + seed % 4, "why": profile.names[2:6:3], "unranked": ("last", "ignore")[seed % 2]}
        asked["before"] = [profile.names[3:5]] * (seed > 3)
        claims = []
        for most, by_table in ((8, 20), (7, 20), (7, 0)):
            monkeypatch.setattr(every_ranking, "MOST_ALTERNATIVES", most)
            monkeypatch.setattr(margins, "MOST_ALTERNATIVES", by_table)
            found = exactk.explain(profile, k, **asked)
            claims.append({"why": found.why} | {rival["name"]: rival for rival in found.rivals})
        for name, true in claims[0].items():
            for claim in (claims[1][name], claims[2][name]):
                assert claim["extra_distance"] == true["extra_distance"], seed
                assert holds(claim, true["ballots_at_most"]), seed
            ends += claims[1][name]["ballots_at_least"] or 0, claims[1][name]["ballots_at_most"] or 0
    assert ends[0] > ends[1] * (0.8 if k < 4 else 0.6)


def votes_of(profile):
    return [
        [{profile.names[a] for a in np.flatnonzero(vote == level)} for level in range(vote.max() + 1)]
        for vote in profile.levels
    ]


@pytest.mark.parametrize(
    ("n", "k", "top"), [(7, 3, 2), (8, 4, 1), (12, 3, 3), (18, 2, 1), (23, 3, 1), (22, 3, 16)]
)
def test_the_ballots_shown_seat_the_rival_and_one_fewer_than_the_least_do_not(n, k, top):
    scores = np.random.default_rng(n).normal(np.arange(n) / 3, 1, (41, n)).round(1)
    profile = Profile.from_scores(scores)
    found = exactk.explain(profile, k, top=top, rivals="all", time_limit=None)

    def seated(ballot, copies):
        votes, counts = [*votes_of(profile), ballot], [*profile.counts, copies]
        return exactk.solve(Profile.from_rankings(votes, counts), k, top=top).top["possible"]

    for rival in found.rivals:
        assert rival["name"] in seated(rival["ballot"], rival["ballots_at_most"])
        if rival["ballots_at_least"]:
            assert rival["name"] not in seated(rival["ballot"], rival["ballots_at_least"] - 1)
    assert found.rivals[-1]["ballots_at_least"] > 5


@pytest.mark.parametrize("top", [1, 4])
def test_the_other_rivals_are_shown_to_be_no_nearer_than_the_nearest(top):
    scores = np.random.default_rng(0).normal(np.arange(40) / 2, 1, (101, 40))
    nearest, *rest = exactk.explain(Profile.from_scores(scores), top=top, rivals=1).rivals
    assert nearest["ballots_at_most"] > 5
    assert all(
        r["ballots_at_most"] is None and r["ballots_at_least"] >= nearest["ballots_at_least"] for r in rest
    )


def test_the_four_parties_have_the_figures_of_the_docs():
    found = exactk.explain(exactk.read(INSTANCES / "four-parties.soc"))
    figures = [
        (r["name"], r["extra_distance"], r["ballots_at_least"], r["ballots_at_most"]) for r in found.rivals
    ]
    assert figures == [("t", 2, 1, 1), ("x", 15, 3, 3), ("y", 17, 3, 3)]
    assert (found.condorcet_winner, found.classical_winners, found.winners) == ("t", ["t"], ["z"])


@pytest.mark.parametrize("k", [2, 3, 4])
def test_duels_and_why_equal_a_count_over_the_sets(k):
    for seed in brute.seeds(80, k):
        profile, unranked, _, _ = brute.random_question(seed)
        if (n := profile.alternatives) < 2:
            continue
        pair = random.Random(seed).sample(profile.names, 2)
        _, found, truth = explained(seed, k, why=pair)
        order = [profile.index(name) for name in found.ranking]
        costs = dict(brute.set_costs(profile, k, unranked))
        lower = {
            (a, b): costs[min(a, b), max(a, b)][int(a < b)] for a in range(n) for b in range(n) if a != b
        }
        assert found.duels == [[lower.get((a, b), 0) for b in order] for a in order], seed
        champions = [a for a in range(n) if all(lower[a, b] > lower[b, a] for b in range(n) if b != a)]
        assert found.condorcet_winner == (profile.names[champions[0]] if champions else None), seed
        classical = Truth(profile, 2, unranked, brute.random_question(seed)[2])
        assert set(map(profile.index, found.classical_winners)) == set(classical.orders[classical.medians, 0])

        why, (ahead, behind) = found.why, sorted(map(profile.index, pair), key=order.index)
        assert (why["ahead"], why["behind"]) == (profile.names[ahead], profile.names[behind])
        reversed_ = truth.allowed & (truth.places[:, behind] < truth.places[:, ahead])
        assert why["demanded"] == (not reversed_.any()), seed
        if why["demanded"]:
            continue
        other = [profile.index(name) for name in why["ranking"]]
        assert why["extra_distance"] == truth.extra[reversed_].min() == truth.extra[truth.number(other)], seed
        changes, said = Counter(), 0
        levels = np.where(profile.levels < 0, n if unranked == "last" else -1, profile.levels)
        for members in costs:
            counts, best = (
                profile.counts * (levels[:, members].min(axis=1) >= 0),
                levels[:, members].min(axis=1),
            )
            was, now = (levels[:, min(members, key=each.index)] == best for each in (order, other))
            changes[len(members) > 2, "gained"] += counts @ (now & ~was)
            changes[len(members) > 2, "lost"] += counts @ (was & ~now)
            said += counts.sum()
        for larger, key in product((False, True), ("gained", "lost")):
            assert why["larger_sets" if larger else "pairs"][key] == changes[larger, key], seed
        assert found.comparisons == said


@pytest.mark.parametrize("top", [None, 2])
def test_a_labelled_vote_is_decisive_if_its_removal_changes_the_seats(top):
    pandas, named = pytest.importorskip("pandas"), 0
    for seed in brute.seeds(30):
        rng = np.random.default_rng(seed)
        board = pandas.DataFrame(rng.integers(0, 4, (5, 4)), [f"task {i}" for i in range(5)], list("abcd"))
        weights = pandas.Series(rng.choice([0.5, 1, 2], 5), board.index)

        def seated(rows, board=board, weights=weights):
            profile = Profile.from_scores(
                board.loc[rows].to_numpy(), weights[rows].tolist(), alternatives=list(board)
            )
            firsts = [{profile.names[a] for a in each[: top or 1]} for each in brute.medians(profile)[1]]
            return set.intersection(*firsts), set.union(*firsts)

        without = {task: seated(board.index.drop(task)) for task in board.index}
        found = exactk.explain(
            Profile.from_scores(board, weights, lower_is_better=[False] * 5), top=top
        ).decisive_votes
        expected = {task: others for task, others in without.items() if others != seated(board.index)}
        assert [vote["label"] for vote in found] == list(expected), seed
        for vote, (certain, possible) in zip(found, expected.values(), strict=True):
            if top:
                assert (set(vote["top"]["certain"]), set(vote["top"]["possible"])) == (certain, possible), (
                    seed
                )
            else:
                assert set(vote["winners"]) == possible and "top" not in vote, seed
        named += len(found)
    assert named


@pytest.mark.parametrize("k", [2, 3, 4])
def test_the_places_without_each_vote_are_those_of_all_medians_whatever_the_tie_order(k):
    for seed in brute.seeds(30, k):
        profile, unranked, demands, before = brute.random_question(seed)
        asked = {"unranked": unranked, "before": before, "top": 2}
        found = exactk.explain(profile, k, **asked)
        if profile.votes == 1:
            assert found.without_each is None and found.decisive_votes == [], seed
            continue
        medians = []
        for one in np.eye(len(profile.counts), dtype=np.int64):
            less = Profile(profile.names, (), profile.levels, profile.counts - one)
            medians += list(brute.medians(less, k, unranked, demands)[1])
        ends = np.argsort(medians, axis=1) + 1
        places = {
            name: {"first": ends[:, a].min(), "last": ends[:, a].max()}
            for a, name in enumerate(profile.names)
        }
        assert found.without_each == {"votes": len(profile.counts), "places": places}, seed
        other = exactk.explain(profile, k, tie_order=profile.names[::-1], **asked)
        assert [vote["vote"] for vote in other.decisive_votes] == [
            vote["vote"] for vote in found.decisive_votes
        ]


def test_the_record_and_the_rows_hold_the_seats_only_as_asked():
    profile = Profile.from_rankings(["abc", "abc", "bca"])
    assert "seats" not in exactk.explain(profile).to_dict()
    found = exactk.explain(profile, top=5, resamples=3)
    assert (found.to_dict()["seats"], found.rivals, found.decisive_votes) == (3, [], [])
    row = found._rows()[0]
    assert (row["top_share"], row["first_without_one"], row["last_without_one"]) == (1, 1, 3)
    with pytest.raises(exactk.InputError, match="top is 0"):
        exactk.explain(profile, top=0)


@pytest.mark.parametrize("k", [2, 3, 4])
def test_each_resample_gets_the_first_of_its_medians_in_its_own_tie_order(monkeypatch, k):
    for seed in brute.seeds(25, k):
        profile, unranked, demands, _ = brute.random_question(seed)
        n, bootstrap = profile.alternatives, stability.Bootstrap(profile.votes, seed, None)
        firsts, seated = Counter(), Counter()
        for number in range(6):
            counts, tie_order = bootstrap.draw(profile.counts, n, number)
            medians = brute.medians(Profile(profile.names, (), profile.levels, counts), k, unranked, demands)[
                1
            ]
            first = min(medians, key=lambda median: np.argsort(tie_order)[list(median)].tolist())
            firsts[first[0]] += 1
            seated.update(first[:3])
        figures = []
        for most in (0, 16):
            monkeypatch.setattr(stability, "BY_TABLE", most)
            figures.append(explained(seed, k, resamples=6, seed=seed, top=3)[1].stability)
        assert figures[0] == figures[1], seed
        for name, own in figures[0]["alternatives"].items():
            a = profile.index(name)
            assert (own["first_share"], own["top_share"]) == (firsts[a] / 6, seated[a] / 6), seed


def test_the_bootstrap_matches_exact_enumeration_and_favours_nobody():
    votes = ["abc", "bac", "cab", "cba"]
    places = np.zeros((3, 3))
    for draw in product(votes, repeat=len(votes)):
        medians = brute.medians(Profile.from_rankings(list(map(list, draw)), alternatives="abc"))[1]
        for tie_order in brute.all_rankings(3)[1]:
            first = min(medians, key=lambda median: tie_order[list(median)].tolist())
            places[first, range(3)] += 1 / 6 / 4**4
    found = exactk.explain(Profile.from_rankings(list(map(list, votes))), resamples=20_000).stability
    assert found["proved"] == 20_000 and places[0, 0] == pytest.approx(places[1, 0])
    for name, own in zip("abc", places, strict=True):
        low, high = (1 + np.searchsorted(own.cumsum(), share) for share in (0.025, 0.975))
        assert found["alternatives"][name] == {
            "first_share": pytest.approx(own[0], abs=0.012),
            "top_share": found["alternatives"][name]["first_share"],
            "low": low,
            "high": high,
        }


@pytest.mark.parametrize("file", ["uniform-12.soc", "urn-20.soc"])
def test_a_seed_gives_the_same_figures_with_any_number_of_workers(monkeypatch, file):
    monkeypatch.setattr(stability, "WORTH_PROCESSES_SECONDS", 0)
    profile = exactk.read(INSTANCES / file)
    one, three, other = (
        exactk.explain(profile, resamples=120, seed=seed, workers=workers, time_limit=None).stability
        for seed, workers in ((5, 1), (5, 3), (6, 1))
    )
    assert one == three and one["proved"] == 120 and one["alternatives"] != other["alternatives"]


@pytest.mark.parametrize(("k", "size", "top"), [(3, "some", None), (4, "some", 2), (3, "many", 2)])
def test_whenever_time_runs_out_every_figure_is_open_or_right(monkeypatch, stop_after, k, size, top):
    for patch in SIZES[size]:
        monkeypatch.setattr(*patch)
    left_open = 0
    for seed in brute.seeds(60, k):
        stop_after(seed % 60 * 4)
        profile, found, truth = explained(seed, k, time_limit=10**6, resamples=2, top=top)
        for rival in found.rivals:
            price, margin = truth.figures(truth.places[:, profile.index(rival["name"])] < found.seats)
            assert rival["extra_distance"] in (None, price) and holds(rival, margin), seed
            left_open += rival["ballots_at_most"] is None
        ends = truth.places[truth.medians] + 1
        for a, name in enumerate(profile.names):
            assert tuple(found.places[name].values()) in ((None, None), (ends[:, a].min(), ends[:, a].max()))
        if found.status == "optimal":
            assert holds(found.ranking_margin, truth.ranking_margin(list(map(profile.index, found.ranking))))
    assert left_open


def test_counts_that_leave_no_room_for_more_ballots_leave_the_margins_open():
    votes = [list("abcdefgh"), list("hgfedcba")]
    found = exactk.explain(Profile.from_rankings(votes, [2**53 // 85, 1]))
    assert found.status == "optimal" and found.rivals[0]["extra_distance"] > 0
    assert found.rivals[-1]["ballots_at_most"] is None


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(
    ("asked", "stuck", "shares", "ranges"),
    [(100, 3, False, False), (300, 199, False, False), (300, 202, True, True), (39, 39, True, False)],
)
def test_figures_come_only_from_enough_resamples_in_the_seeds_order(
    monkeypatch, workers, asked, stuck, shares, ranges
):
    def draw(bootstrap, counts, n, number, real=stability.Bootstrap.draw):
        if number == stuck:
            raise Unfinished
        return real(bootstrap, counts, n, number)

    def last_first(work, chunks, jobs):
        yield from reversed(list(enumerate(map(work, chunks))))

    profile = Profile.from_rankings(["abc", "bca", "cab", "acb", "bac"])
    unbroken = exactk.explain(profile, resamples=stuck).stability["alternatives"]
    monkeypatch.setattr(stability.Bootstrap, "draw", draw)
    if workers > 1:
        for name, value in (("BY_TABLE", 0), ("WORTH_PROCESSES_SECONDS", 0), ("parallel_map", last_first)):
            monkeypatch.setattr(stability, name, value)
    found = exactk.explain(profile, resamples=asked, workers=workers)
    assert found.stability["proved"] == stuck and f"{stuck} of {asked} resamples" in found._repr_html_()
    for name, own in found.stability["alternatives"].items():
        assert own["first_share"] == (unbroken[name]["first_share"] if shares else None)
        assert (own["low"] is not None, own["high"] is not None) == (ranges, ranges)
    text = "\n".join(describe(found, "v", []))
    assert ("Wins in simulations" in text, " wins in " in text, "95%" in text) == (shares, shares, ranges)
    assert f"{stuck} of the {asked} simulations" in text or f"{asked} times" in text


def test_margins_and_duels_are_in_the_units_of_the_weights():
    votes, weights = ["abc", "bac", "cba"], [2.5, 0.75, 0.5]
    found = exactk.explain(Profile.from_rankings(votes, weights))
    assert (found.first_choices["a"], found.duels[0][1], found.duels[1][0]) == (2.5, 2.5, 1.25)
    for rival in found.rivals:
        for less, wins in ((0, True), (0.25, False)):
            added = Profile.from_rankings(
                [*votes, rival["ballot"]], [*weights, rival["ballots_at_most"] - less]
            )
            assert (rival["name"] in exactk.solve(added).winners) == wins
    assert found.ranking_margin["ballots_at_least"] == found.rivals[0]["ballots_at_most"] == 1.5
    text = "\n".join(describe(found, "v", []))
    assert (
        "kind that weigh 1.5, beside the 3.75 cast" in text and "2.5 of 3.75 votes preferred a to b" in text
    )


@pytest.mark.parametrize("weights", [(200, 100, 100), (1, 0.5, 0.5)])
def test_a_weighted_task_is_drawn_as_one_vote_whatever_the_scale_of_the_weights(weights):
    table = b"Task,a,b\nx,2.5,1.5\ny,1.5,7.5\nz,3.5,0.5\n"
    weight = dict(zip("xyz", weights, strict=True))
    profile = exactk.io.read_bytes(table, "t.csv", layout="scores", votes_in="rows", weight=weight)
    # Of the 27 draws, b wins yyy and the 3 with yyz, and ties the 3 with yyx.
    shares = exactk.explain(profile, resamples=4000).stability["alternatives"]
    assert shares["b"]["first_share"] == pytest.approx(5.5 / 27, abs=0.02)


@pytest.mark.parametrize("k", [2, 3, 4])
def test_rivals_past_the_nearest_get_only_a_lower_end_that_holds(k):
    raised = 0
    for seed in brute.seeds(25, k):
        scores = np.random.default_rng(seed).normal(-np.arange(7), 2, (15, 7))
        profile, top = Profile.from_scores(scores), 1 + seed % 2
        exact = {rival["name"]: rival for rival in exactk.explain(profile, k, top=top, rivals="all").rivals}
        found = exactk.explain(profile, k, top=top, rivals=2)
        untied = [rival for rival in found.rivals if exact[rival["name"]]["ballots_at_most"]]
        assert found.complete and [rival for rival in untied if rival["ballot"]] == untied[:2], seed
        assert all(rival == exact[rival["name"]] for rival in untied[:2]), seed
        for rival in untied[2:]:
            assert (rival["extra_distance"], rival["ballots_at_most"]) == (None, None), seed
            assert 1 <= rival["ballots_at_least"] <= exact[rival["name"]]["ballots_at_most"], seed
            raised += rival["ballots_at_least"] > 1
    assert bool(raised) == (k <= 3)
