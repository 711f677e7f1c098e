import numpy as np
import pytest

from exactk.prune import bulk
from exactk.prune.table import rules_for
from exactk.study import culture
from exactk.study.culture import Culture, drawn_profile
from exactk.study.simulation import Study, count_pairs, simulate
from exactk.study.vote_models import VoteModel
from tests.pruning import prune_record


@pytest.mark.parametrize("k", [2, 3])
@pytest.mark.parametrize(
    ("model", "n", "m", "unranked"),
    [
        (VoteModel(), 2, 2, "last"),
        (VoteModel(), 9, 4, "last"),
        (VoteModel("mallows", 0.3), 5, 70, "last"),
        (VoteModel("urn", 0.3, (1, 5)), 7, 9, "last"),
        (VoteModel("plackett-luce", 0.7, (2, 6)), 7, 6, "ignore"),
        (VoteModel("mallows", 0.8), bulk.MOST_ALTERNATIVES, 5, "last"),
    ],
)
def test_counting_in_bulk_equals_pruning_each_election(k, model, n, m, unranked):
    rules = [rule.name for rule in rules_for(k) if rule.bulk] + ["none+exchange"]
    rules = [rule for rule in rules if unranked == "last" or rule not in ("3at", "always")]
    drawn = model.draw(np.random.default_rng(n), (12, m, n))
    for rule, (direct, fixed) in zip(rules, count_pairs(drawn, rules, k, unranked), strict=True):
        records = [prune_record(drawn_profile(levels), rule, k, unranked=unranked) for levels in drawn]
        assert fixed.tolist() == [record["pairs_fixed"] for record in records], rule
        assert direct.tolist() == [record["pairs_direct"] for record in records], rule


@pytest.mark.parametrize(
    ("n", "m", "samples", "published", "theirs"),
    [
        (3, 4, 6000, (12.44, 61.39, 98.30, 64.48), 100_000),
        (4, 9, 6000, (3.87, 69.40, 72.11, 84.19), 100_000),
        (8, 6, 3000, (3.12, 41.71, 46.00, 50.82), 10_000),
        (15, 15, 2000, (0.01, 22.25, 22.98, 30.91), 1000),
    ],
)
def test_the_papers_uniform_tables_are_met_within_sampling_error(n, m, samples, published, theirs):
    study = Study([Culture(VoteModel(), n, m)], ["3at", "3mot", "3mote", "iterated-3mot"], samples)
    for result, figure, suffix in zip(
        simulate(study, jobs=1), published, [*["_direct"] * 3, ""], strict=True
    ):
        error = result[f"standard_error{suffix}"] * (1 + samples / theirs) ** 0.5
        assert result[f"mean_percent{suffix}"] == pytest.approx(figure, abs=3.5 * error + 0.005)


def test_the_mean_and_its_error_are_those_of_all_chunks_together(monkeypatch):
    monkeypatch.setattr(culture, "CHUNK_SAMPLES", 16)
    study, steps = Study([Culture(VoteModel(), 5, 4)], ["3mot"], 50, seed=3), []
    drawn = np.concatenate([study.draw(*chunk) for chunk in study.chunks()])
    assert len(np.unique(drawn, axis=0)) == 50
    percents = 10 * count_pairs(drawn, ["3mot"], 3, "last")[0, 1]
    (result,) = simulate(study, jobs=1, advance=steps.append)
    assert result["mean_percent"] == pytest.approx(percents.mean())
    assert result["standard_error"] == pytest.approx(percents.std(ddof=1) / 50**0.5)
    assert steps == [16, 16, 16, 2]


def test_a_share_of_the_backbone_is_a_ratio_of_totals_with_its_error():
    study = Study([Culture(VoteModel(), 5, 4)], ["3mot", "backbone"], 60)
    (_, part), (_, whole) = count_pairs(study.draw(0, 0, 60), study.rules, 3, "last")
    own, backbone = simulate(study, jobs=1)
    ratio = part.sum() / whole.sum()
    assert own["mean_percent_of_backbone"] == pytest.approx(100 * ratio) and ratio < 1
    error = 100 * (part - ratio * whole).std(ddof=1) / whole.mean() / 60**0.5
    assert own["standard_error_of_backbone"] == pytest.approx(error)
    assert (backbone["mean_percent_of_backbone"], backbone["standard_error_of_backbone"]) == (100, 0)


def test_a_cells_figures_depend_on_the_seed_and_not_on_the_rest_of_the_study():
    cell, other = Culture(VoteModel(), 6, 5), Culture(VoteModel("urn", 0.1), 4, 3)
    (alone,) = simulate(Study([cell], ["3mot"], 100), jobs=1)
    assert alone == simulate(Study([other, cell], ["exchange", "3mot"], 100), jobs=1)[-1]
    assert alone["mean_percent"] != simulate(Study([cell], ["3mot"], 100, seed=1), jobs=1)[0]["mean_percent"]
