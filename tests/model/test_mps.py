import pytest
from ortools.linear_solver.python import model_builder

from exactk import InputError, Profile, read, score, solve
from exactk.model import mps
from tests import brute
from tests.instances import INSTANCES


def solved(path):
    """The minimum of an MPS file as OR-Tools reads it, and the value of each column."""
    model, solver = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_file(str(path))
    solver.set_solver_specific_parameters("limits/gap = 0")
    assert solver.solve(model) == model_builder.SolveStatus.OPTIMAL
    return round(solver.objective_value), {v.name: round(solver.value(v)) for v in model.get_variables()}


@pytest.mark.parametrize("k", [2, 3])
def test_the_files_minimum_is_the_distance_and_its_columns_spell_a_median(tmp_path, k):
    path = tmp_path / "left.mps"
    for seed in range(60):
        profile = brute.random_profile(seed)
        rule = ["none", "3mot" if k == 3 else "mot", "auto"][seed % 3]
        unranked = ["last", "ignore"][seed % 2]
        demands = [(1, 0)] * (seed % 5 == 0 and profile.alternatives > 1)
        result = solve(profile, k, prune=rule, unranked=unranked, before=[["b", "a"]] * len(demands))
        path.write_bytes(mps.content(result))
        minimum, values = solved(path)
        assert minimum == brute.medians(profile, k, unranked, demands)[0], seed
        wins = dict(zip(profile.ids, (result.precedences.relation > 0).sum(axis=1), strict=True))
        for name, value in values.items():
            if name.startswith("y_"):
                wins[int(name.split("_")[2 - value])] += 1
        ranking = [f"#{number}" for number in sorted(wins, key=wins.get, reverse=True)]
        assert score(profile, ranking, k, unranked=unranked) == minimum, seed


def test_large_counts_are_written_digit_for_digit(tmp_path):
    profile = Profile.from_rankings(["abcd", "bcda", "cdab"], [123_456_791, 123_456_790, 123_456_789])
    result = solve(profile, prune="none")
    (tmp_path / "big.mps").write_bytes(mps.content(result))
    assert solved(tmp_path / "big.mps")[0] == result.distance


def test_a_model_that_is_too_large_is_refused_and_leaves_no_file(tmp_path, monkeypatch):
    monkeypatch.setattr(mps, "MOST_TRIPLES", 3)
    with pytest.raises(InputError, match="stronger --prune"):
        mps.content(solve(read(INSTANCES / "gilbert.soc"), prune="none"))
    assert not list(tmp_path.iterdir())


def test_solve_writes_the_model_that_its_rule_leaves(run, tmp_path):
    done = run(
        "solve", INSTANCES / "four-parties.soc", "--prune", "3mot", "--write-model", tmp_path / "m.mps"
    )
    minimum, values = solved(tmp_path / "m.mps")
    assert (done.exit_code, minimum, len(values)) == (0, 48, 4)


@pytest.mark.parametrize(("k", "name", "message"), [(4, "m.mps", "k=4"), (3, "nowhere/m.mps", "folder")])
def test_a_model_that_cannot_be_written_is_refused_before_solving(run, tmp_path, k, name, message):
    done = run("solve", INSTANCES / "gilbert.soc", "-k", k, "--write-model", tmp_path / name)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
