"""Proofs as data that a test can edit, and solves that take every kind of step on small profiles."""

import gzip
import io
import json
import random
from dataclasses import dataclass, field

import numpy as np
import pytest

from exactk import Profile, Tally
from exactk.core.steps import packed
from exactk.proof import check
from exactk.proof.write import content_of
from exactk.prune.table import rules_for
from exactk.solving import pipeline, scheduler
from exactk.solving.options import SolveOptions
from exactk.solving.solver import Solver
from tests import brute, policies

CLAIM = ["levels", "counts", "demands", "ranking", "rho"]
TIES = ["winners", "certain", "possible", "others"]
CUTS = [f"{what}{size}" for size in (3, 4) for what in ("sets", "multipliers", "coefficients")]
TABLES = {
    "unanimous": ["pairs"],
    "exchange": ["weights", "pairs"],
    "head": ["members"],
    "split": ["pair"],
    "order": ["order"],
    "bound": ["sigma", "loose", "weights", "units", "pulls", *CUTS, "claims", "fixed"],
}


def step(kind, **tables):
    return kind, {name: np.array(tables.get(name, []), np.int64).ravel() for name in TABLES.get(kind, [])}


@dataclass
class Proof:
    head: dict
    tables: dict
    steps: list = field(default_factory=list)
    opening: str = "exactk proof 1"

    @classmethod
    def parse(cls, content):
        file = io.BytesIO(gzip.decompress(content))

        def table():
            size, width = int.from_bytes(file.read(8), "big"), file.read(1)[0]
            data = file.read(size * width)
            return np.array([int.from_bytes(data[i::size], "big", signed=True) for i in range(size)], int)

        opening, head = file.readline().decode().strip(), json.loads(file.readline())
        names = CLAIM + TIES * opening.endswith("2")
        proof = cls(head, {name: table() for name in names}, opening=opening)
        while kind := file.readline().decode().strip():
            proof.steps.append((kind, {name: table() for name in TABLES.get(kind, [])}))
        return proof

    @classmethod
    def of(cls, votes, ranking, *steps, k=3, unranked="last", demands=(), rho=None, lower_bound=None):
        """Votes and rankings are strings of a, b, c, …. The claim is that the ranking is optimal."""
        names = sorted(ranking)
        profile = Profile.from_rankings(list(map(list, votes)), alternatives=names)
        ranking, rho = ([names.index(a) for a in order] for order in (ranking, rho or ranking))
        demands = [names.index(a) for pair in demands for a in pair]
        tables = (profile.levels, profile.counts, demands, ranking, rho)
        proof = cls(
            {"names": names, "k": k, "unranked": unranked},
            {name: np.array(table, np.int64).ravel() for name, table in zip(CLAIM, tables, strict=True)},
            list(steps),
        )
        proof.head["distance"] = distance = proof.distance()
        proof.head["lower_bound"] = distance if lower_bound is None else lower_bound
        return proof

    def copy(self):
        steps = [
            (kind, {name: table.copy() for name, table in tables.items()}) for kind, tables in self.steps
        ]
        tables = {name: table.copy() for name, table in self.tables.items()}
        return Proof(dict(self.head), tables, steps, self.opening)

    def about_ties(self, *steps, opening=(), unique=None, seats=0, complete=False, others=(), **groups):
        """The same in format 2, with these claims, and these steps as the case about all medians."""
        proof, names = self.copy(), self.head["names"]
        proof.opening, proof.steps = "exactk proof 2", [*opening, step("end"), *proof.steps, *steps]
        proof.head |= {"unique": unique, "seats": seats, "complete": complete}
        groups["others"] = "".join(others)
        proof.tables |= {name: np.array([names.index(a) for a in groups.get(name, "")], int) for name in TIES}
        return proof

    def content(self):
        claim = packed(f"{self.opening}\n{json.dumps(self.head)}", *self.tables.values())
        return claim + b"".join(packed(kind, *tables.values()) for kind, tables in self.steps)

    def distances(self):
        """Of every ranking, by brute force, and whether it obeys the demands."""
        names, levels = self.head["names"], self.tables["levels"]
        profile = Profile(tuple(names), (), levels.reshape(-1, len(names)), self.tables["counts"])
        places, demands = brute.all_rankings(len(names))[1], self.tables["demands"].reshape(-1, 2)
        obeys = (places[:, demands[:, 0]] < places[:, demands[:, 1]]).all(axis=1)
        return brute.distances(profile, self.head["k"], self.head["unranked"]), obeys

    def _its_ranking(self):
        return (brute.all_rankings(len(self.head["names"]))[0] == self.tables["ranking"]).all(axis=1)

    def distance(self):
        return int(self.distances()[0][self._its_ranking()][0])

    def is_true(self):
        distances, obeys = self.distances()
        its_own = distances[self._its_ranking() & obeys].tolist()
        best = distances[obeys].min()
        holds = its_own == [self.head["distance"]] and best >= self.head["lower_bound"]
        return holds and (self.opening.endswith("1") or self._ties_are_true(obeys & (distances == best)))

    def _ties_are_true(self, best):
        medians, head = brute.all_rankings(len(self.head["names"]))[0][best], self.head
        winners, certain, possible = (set(self.tables[name].tolist()) for name in TIES[:3])
        tops = [set(median[: head["seats"]].tolist()) for median in medians]
        always, ever = set.intersection(*tops), set.union(*tops)
        top = (
            (certain, possible) == (always, ever)
            if head["complete"]
            else certain <= always <= ever <= possible
        )
        return (
            head["unique"] in (None, len(medians) == 1)
            and winners in (set(), set(medians[:, 0].tolist()))
            and (top or not head["seats"])
        )


def fault_of(proof, path, checker=check, votes=None):
    """None if it holds."""
    path.write_bytes(proof if isinstance(proof, bytes) else proof.content())
    try:
        return checker.check(path, votes)[1]
    except checker.NotAProof as fault:
        return f"no proof: {fault}"


_TREE = {"prune": "none", "engine": "lp"}
# By name: the k, what is patched or else the tree's policy, the options, and the steps that must turn up.
PATHS = {
    "default": ((2, 3, 4, 5, 9), [], {}, {"unanimous", "exchange", "prefixes", "blocks"}),
    "rules": ((2, 3), [], {"prune": None}, {"exchange", "prefixes"}),
    "no table": ((3,), [(Tally, "fits_table", False)], {}, {"unanimous", "exchange"}),
    "head": (
        (2, 3),
        [(scheduler, "LARGE", 1), (pipeline, "run_chain", lambda _, job: job.known)],
        {},
        {"head"},
    ),
    "fixing": ((2, 3, 4, 5), policies.FIXING, _TREE, {"order", "bound", "fixed", "pulls", "sets3", "blocks"}),
    "branching": ((2, 3, 4, 6), policies.BRANCHING, _TREE, {"split", "fixed", "pulls", "sets4"}),
    "threads": ((2, 3, 4), policies.BRANCHING, _TREE | {"workers": 3}, {"split", "blocks"}),
    "full model": ((3,), policies.FULL, _TREE, {"split", "pulls", "sets3", "sets4"}),
    "handing over": ((2, 3, 4), policies.HANDING_OVER, _TREE, {"bound", "prefixes"}),
}


def solved(path, seed, most=7, **more):
    """The result of a seeded question along one of the paths, and its proof."""
    ks, patches, options, _ = PATHS[path]
    rng, k = random.Random(seed), ks[seed % len(ks)]
    profile, unranked, _, before = brute.random_question(seed, most, 1 if path == "default" else most - 3)
    if rng.random() < 0.4 and not before:
        profile = brute.uniform_profile(seed, most, rng.randint(3, 8))
    if options == {"prune": None}:
        rules = [rule.name for rule in rules_for(k) if rule.provable]
        options = {
            "prune": rng.choice(rules) + rng.choice(["", "+" + rules[1]]),
            "max_rounds": rng.choice([1, 9]),
        }
    options = {"workers": 1, "proof": True} | options | more
    if seed % 5 < 2 and not any(rule in str(options.get("prune")) for rule in ("-one", "3mote")):
        options["top"] = rng.randint(1, most)
    chosen = SolveOptions(k, unranked=unranked, before=before, **options)
    with pytest.MonkeyPatch.context() as patch:
        if isinstance(patches, policies.Policy):
            policies.use(patch, patches, threads=True, poor=True)
        else:
            for patched in patches:
                patch.setattr(*patched)
        result = Solver(profile, chosen).solve()
    return result, Proof.parse(content_of(result))


def kinds_in(proof):
    """Its kinds of step, and the tables of its bounds that are not empty."""
    tables = {
        name for kind, tables in proof.steps for name in tables if kind == "bound" and tables[name].size
    }
    return tables | {kind for kind, _ in proof.steps}
