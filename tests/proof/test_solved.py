"""The solver's proofs hold, and no edit of one makes a false claim pass."""

import random

import numpy as np
import pytest

import exactk
from exactk.core import steps
from exactk.proof import check
from exactk.solving import pipeline
from exactk.solving.ties import certificate
from tests import brute, preflib
from tests.instances import INSTANCES
from tests.proof.proofs import PATHS, TIES, Proof, fault_of, kinds_in, solved


def falsified(proof, rng):
    """The same steps, for a bound that is one too high, or for a worse ranking as the optimum."""
    proof, (distances, obeys) = proof.copy(), proof.distances()
    best = distances[obeys].min()
    proof.head["lower_bound"] = int(best) + 1
    if len(worse := np.flatnonzero(obeys & (distances > best))) and rng.random() < 0.5:
        next_best = worse[distances[worse].argmin()]
        proof.tables["ranking"] = brute.all_rankings(len(proof.head["names"]))[0][next_best].copy()
        proof.head["distance"] = proof.head["lower_bound"] = int(distances[next_best])
    return proof


def with_false_ties(proof, rng):
    """The same steps for other claims on ties, with some medians to show. Those may be true by chance."""
    proof, (distances, obeys), n = proof.copy(), proof.distances(), len(proof.head["names"])
    medians = brute.all_rankings(n)[0][obeys & (distances == proof.head["distance"])]
    proof.tables["others"] = medians[rng.choices(range(len(medians)), k=rng.randint(0, 3))].ravel()
    match rng.choice(["unique", "seats", "winners", "certain", "possible"]):
        case "unique":
            proof.head["unique"] = not proof.head["unique"]
        case "seats":
            proof.head["seats"] = rng.randint(1, n)
        case name:
            proof.tables[name] = np.setxor1d(proof.tables[name], [rng.randrange(n)])
    return proof


def certified(proof):
    head, (winners, certain, possible) = proof.head, (sorted(proof.tables[name]) for name in TIES[:3])
    return head["unique"], winners or None, (certain, possible) if head["seats"] else None


def answered(result):
    top = result.positions.top if result.top and result.top["complete"] else None
    return (
        result.unique,
        result.positions.winners and sorted(result.positions.winners),
        top and (*map(sorted, top),),
    )


def mutate(proof, rng):
    n, steps, at = len(proof.head["names"]), proof.steps, rng.randrange(len(proof.steps))
    choice, tables = rng.random(), [table for _, own in steps for table in own.values() if table.size]
    if choice < 0.2:  # Other votes, with the claim that the same ranking is best.
        name, values = rng.choice([("levels", range(-1, n)), ("counts", range(1, 9))])
        proof.tables[name][rng.randrange(proof.tables[name].size)] = rng.choice(values)
        proof.head["distance"] = proof.head["lower_bound"] = proof.distance()
    elif choice < 0.25:
        proof.head |= rng.choice([{"k": rng.randint(2, 5)}, {"unranked": rng.choice(["last", "ignore"])}])
        proof.head["distance"] = proof.head["lower_bound"] = proof.distance()
    elif choice < 0.3:
        rng.shuffle(proof.tables["rho"])
    elif choice < 0.4 or not tables:
        steps[at : at + rng.randint(0, len(steps) > 1)] = rng.choice([[], [rng.choice(steps)]])
    else:
        table = rng.choice(tables)
        i, j = rng.randrange(table.size), rng.randrange(table.size)
        if rng.random() < 0.4:
            table[[i, j]] = table[[j, i]]
        else:
            value = int(table[i])
            table[i] = rng.choice([0, value - 1, value + 1, -value, value // 2, rng.randrange(n), 2**60])


@pytest.mark.parametrize("path", PATHS)
def test_every_proof_holds_and_equals_brute_force_and_no_false_claim_passes(tmp_path, path):
    file, kinds, survivors = tmp_path / "p", set(), 0
    for seed in brute.seeds(200):
        result, proof = solved(path, seed)
        votes = (result.profile.texts, result.profile.levels, result.profile.counts)
        assert fault_of(proof, file, votes=votes) is None, seed
        assert proof.head["lower_bound"] == proof.head["distance"] == result.distance and proof.is_true(), (
            seed
        )
        assert certified(proof) == answered(result) and result.unique is not None, seed
        kinds |= kinds_in(proof)
        false = falsified(proof, rng := random.Random(seed))
        assert fault_of(false, file) is not None, seed
        other = with_false_ties(proof, rng)
        assert fault_of(other, file) is not None or other.is_true(), seed
        for start in (false, other, proof):
            mutant = start.copy()
            for _ in range(rng.randint(1, 2)):
                mutate(mutant, rng)
            if fault_of(mutant, file) is None:
                assert mutant.is_true(), seed
                survivors += 1
    assert kinds >= PATHS[path][3] and survivors


@pytest.mark.parametrize("path", PATHS)
def test_a_run_that_is_stopped_at_any_moment_proves_its_bound(tmp_path, stop_after, monkeypatch, path):
    unproved = 0
    for seed in brute.seeds(40):
        stop_after(seed % 40 * 2)
        result, proof = solved(path, seed, most=12, time_limit=5000)
        assert fault_of(proof, tmp_path / "p") is None, seed
        assert (proof.head["lower_bound"], proof.head["distance"]) == (result.lower_bound, result.distance)
        unproved += 0 < result.lower_bound < result.distance
    assert unproved


@pytest.mark.parametrize("path", ["fixing", "branching", "threads", "full model"])
def test_deeper_proofs_hold_too(tmp_path, path):
    for seed in brute.seeds(12):
        result, proof = solved(path, seed, most=11)
        assert result.status == "optimal" and fault_of(proof, tmp_path / "p") is None, seed
        assert certified(proof) == answered(result), seed


@pytest.mark.parametrize("k", [2, 3, 4])
def test_first_places_are_certified_where_the_rest_is_not_proved(tmp_path, monkeypatch, k):
    def only_the_urgent(attempts, *more):
        solve_blocks([attempt for attempt in attempts if attempt.urgent], *more)

    solve_blocks, seen = pipeline.solve_blocks, set()
    monkeypatch.setattr(pipeline, "solve_blocks", only_the_urgent)
    for seed in brute.seeds(40, k):
        rng = random.Random(seed)
        votes = [rng.sample("abc", 3) + rng.sample("defg", 4) for _ in range(rng.randint(3, 4))]
        profile = exactk.Profile.from_rankings(votes)
        result = exactk.solve(profile, k, top=2, prune="auto" if k > 3 else "exchange", proof=tmp_path / "p")
        verdict = exactk.verify(result.proof)
        assert verdict.holds and Proof.parse((tmp_path / "p").read_bytes()).is_true(), seed
        if result.status != "optimal" and result.top["complete"]:
            # No ranking is known to be a median, so none can show a tie.
            decided = result.top["certain"] == result.top["possible"]
            assert verdict.top == result.top | {"complete": decided}, seed
            assert verdict.winners == (result.winners if len(result.winners) == 1 else None), seed
            seen.add(decided)
    assert seen == {True, False}


def test_a_run_that_ends_while_it_certifies_the_ties_says_so_and_proves_the_rest(tmp_path, monkeypatch):
    def stopping(attempt, *more):
        attempt.deadline.stop()
        confine(attempt, *more)

    confine = certificate.confine
    monkeypatch.setattr(certificate, "confine", stopping)
    with pytest.warns(exactk.ExactkWarning, match="before its proof covered the ties"):
        result = exactk.solve(exactk.read(INSTANCES / "four-parties.soc"), 4, proof=tmp_path / "p")
    verdict = exactk.verify(result.proof)
    assert result.winners and verdict and (verdict.unique, verdict.winners) == (None, None)


@pytest.mark.parametrize(
    "options", [{"all_medians": True}, {"top": 2}, {"tie_order": "name"}, {"engine": "dp"}]
)
def test_the_ranking_in_a_proof_is_the_one_that_was_given_out(tmp_path, options):
    for seed in brute.seeds(40):
        profile, unranked, _, before = brute.random_question(seed)
        question = {"k": 2 + seed % 3, "unranked": unranked, "before": before, **options}
        result = exactk.solve(profile, proof=tmp_path / "p", **question)
        verdict = exactk.verify(result.proof, profile)
        assert verdict and (verdict.ranking, verdict.problem) == (result.ranking, result.problem), seed
        assert (verdict.unique, verdict.winners, verdict.top) == (result.unique, result.winners, result.top)
        assert result.ranking == exactk.solve(profile, **question).ranking


def test_the_solver_keeps_within_the_limits_of_the_checker():
    assert steps.MOST_NUMBERS == check.MOST_NUMBERS
    assert steps.MOST_PREFIXES + check.MOST_ALTERNATIVES < check.MOST_PREFIXES
    assert exactk.core.profile.MAX_ALTERNATIVES == check.MOST_ALTERNATIVES


def _quick(row):
    return int(row["alternatives"]) <= 70


@pytest.mark.parametrize("row", preflib.expected("paper", "hard", keep=_quick))
def test_real_elections_have_proofs(tmp_path, row):
    result = exactk.solve(exactk.read(row["path"]), proof=tmp_path / "p")
    claim, fault = check.check(tmp_path / "p", check.read_preflib(row["path"]))
    assert (fault, claim.lower_bound) == (None, int(row["distance"]))
    assert (claim.unique, claim.winners) == (result.unique, result.positions.winners)


@preflib.needs_preflib
@pytest.mark.parametrize("folder", ["odd", "old", "mixed"])
def test_the_checker_reads_preflib_as_the_solver_does(folder):
    for path in (preflib.FOLDER / folder).iterdir():
        profile = exactk.read(path)
        ours = check.election(profile.names, profile.levels, profile.counts)
        assert check.election(*check.read_preflib(path)) == ours, path
