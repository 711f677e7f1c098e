"""Proofs that are each wrong in one way. Every check in the checker is needed to refuse one of them."""

import ast
import gzip
import random
import types
from pathlib import Path

import numpy as np
import pytest

import exactk
from exactk.core.steps import packed
from exactk.proof import check
from tests.instances import INSTANCES
from tests.proof.proofs import Proof, fault_of, step

RELEASED = sorted(Path(__file__).parent.glob("format-*/*.proof"))
A, B, C, D, E = range(5)
END, BLOCKS, PREFIXES = step("end"), step("blocks"), step("prefixes")
CYCLE = ["abc", "bca", "cab"]


def exchange(*pairs, weights=(1, 1)):
    return step("exchange", weights=weights, pairs=pairs)


def unanimous(*pairs):
    return step("unanimous", pairs=pairs)


def bound(n, most=0, if_broken=0, loose=0, **tables):
    """By default all pairs are open and firm, and there are no multipliers."""
    pairs = n * (n - 1) // 2
    given = {"sigma": range(n), "loose": [loose] * pairs, "weights": [1] * pairs, "units": (1, 1)}
    return step("bound", **given | {"claims": (most, if_broken)} | tables)


FIXING = bound(2, fixed=[0, 1])


def edited(proof, opening=None, **changes):
    proof = proof.copy()
    proof.opening = opening or proof.opening
    for name, value in changes.items():
        proof.head.update({name: value}) if name in proof.head else proof.tables.update(
            {name: np.array(value)}
        )
    return proof


def with_raw_table(start):
    """A bound whose sets of three are these bytes."""
    tables = list(bound(3)[1].values())[:5]
    return Proof.of(CYCLE, "abc").content() + packed("bound", *tables) + gzip.compress(start)


def false_claims():
    """Each claim is false, and all that stands in its way is the check that gives this fault."""
    yield "steps prove a bound of 0, not 1", Proof.of(["ab"], "ba", PREFIXES)
    yield "distance is 1, not 0", edited(Proof.of(["ab"], "ba", END), distance=0, lower_bound=0)
    yield "breaks a pair", Proof.of(["ab"], "ab", END, demands=["ba"])
    yield "has an alternative twice", edited(Proof.of(["ab"], "ab", END), ranking=[A, A], distance=1)
    yield "goes against a pair", Proof.of(["ab"], "ba", unanimous(B, A), BLOCKS)
    yield "test fails", Proof.of(["ab"], "ba", exchange(B, A), BLOCKS)
    yield "test fails", Proof.of(["ab"], "ba", exchange(B, A, weights=(0, 0)), BLOCKS)
    yield "may stand just before", Proof.of(["ab"], "ba", step("head", members=[B]), BLOCKS)
    yield "gains at most 1, not 0", Proof.of(["ab"], "ba", bound(2, sigma=[B, A]), END)
    yield "cannot be fixed", Proof.of(["ab"], "ba", bound(2, 1, sigma=[B, A], fixed=[0, 1]), BLOCKS)
    # A bound that fixes a pair holds only as far as breaking the pair would cost.
    fixing = bound(2, 1, 1, sigma=[B, A], fixed=[0, 1])
    yield "steps prove", Proof.of(["ab"], "ba", fixing, BLOCKS)
    yield (
        "steps prove",
        Proof.of(["ab"], "ba", fixing, step("bound", sigma=[B, A], units=(1, 1), claims=(0, 0)), END),
    )
    yield "steps prove", Proof.of(["ab"], "ba", step("split", pair=[B, A]), BLOCKS, BLOCKS)
    yield "steps prove", Proof.of(["ab"], "ba", step("split", pair=[A, B]), BLOCKS, BLOCKS)
    yield "steps prove", Proof.of(["ab"], "ba", END)
    # Starting the rule from a demand, without its weight, would force cab at 10, where bca has 7.
    votes = ["abc", "abc", "bac"]
    yield "test fails", Proof.of(votes, "cab", exchange(A, B), BLOCKS, demands=["ca"])
    yield "a demand names", Proof.of(["c"], "bac", unanimous(B, A), BLOCKS, demands=["ac"])
    # The only 4-wise median is edacb, and 3MOT would put d before e.
    votes = ["cdbea", "edacb", "abdec"]
    yield "only for k = 2 and 3", Proof.of(votes, "deacb", exchange(D, E), PREFIXES, k=4)
    yield "only for k = 2 and 3", Proof.of(votes, "deacb", step("head", members=[D]), PREFIXES, k=4)
    # No vote has a say on a and b, so none places a lower; and yet b must come first.
    yield (
        "only one of a pair",
        Proof.of(["bc", "ca"], "abc", unanimous(A, B), PREFIXES, k=2, unranked="ignore"),
    )
    # σ must keep what is known: the cover counts on no follower ever topping a set.
    yield "breaks a pair", Proof.of(["ab"], "ba", unanimous(A, B), bound(2, sigma=[B, A]), END)
    # A block owns the sets that reach past it: without the unranked e, this ranking would be the best.
    parties = exactk.read(INSTANCES / "four-parties.soc")
    votes = ["".join("abcd"[a] for a in vote) for vote in parties.levels.argsort().repeat(parties.counts, 0)]
    yield "steps prove", Proof.of(votes, "cdabe", unanimous(A, E, B, E, C, E, D, E), BLOCKS, PREFIXES)


def false_ties():
    """Likewise, with the ranking proved optimal first."""
    clear, tie = Proof.of(["abc"], "abc", END), Proof.of(["abc", "bac"], "abc", PREFIXES)
    # A second median is hidden, or a winner left out, whatever steps are tried.
    for fault, claims in (
        ("may be another median", {"unique": True}),
        ("may be outside the first 1", {"winners": "a"}),
        ("may be outside the first 1", {"seats": 1, "certain": "a", "possible": "ab"}),
        ("may be among the first 1", {"seats": 1, "possible": "a"}),
    ):
        for steps in (
            [END],
            [PREFIXES],
            [step("split", pair=[A, B]), PREFIXES, PREFIXES],
            [step("split", pair=[B, A]), PREFIXES, PREFIXES],
            # The bound rules out only the better orders that have b first, and not the one that is as good.
            [step("order", order=[A, B, C]), unanimous(A, C, B, C), BLOCKS, FIXING, BLOCKS],
            [unanimous(A, C, B, C), BLOCKS, step("order", order=[A, B]), FIXING, BLOCKS],
        ):
            yield fault, tie.about_ties(*steps, **claims)
    yield (
        "may be among the first 1",
        Proof.of(CYCLE, "abc", PREFIXES).about_ties(PREFIXES, winners="ab", others=["bca"]),
    )
    # Steps that lean on ρ, in the opening and among the steps about ties.
    twins, pair = Proof.of(["c"], "cab", END), Proof.of(["ab", "ba"], "ab", PREFIXES)
    yield "test fails", pair.about_ties(exchange(A, B), PREFIXES, unique=True)
    yield "test fails", pair.about_ties(PREFIXES, opening=[exchange(A, B)], unique=True)
    yield "ρ goes against", twins.about_ties(PREFIXES, opening=[unanimous(A, B)], unique=True)
    # What the first case learns from ρ is forgotten.
    leaning = Proof.of(["ab", "ba"], "ab", exchange(A, B), PREFIXES)
    yield "may be another median", leaning.about_ties(PREFIXES, unique=True)
    # Twins are put in line, and yet either may be ahead. A demand parts them.
    yield "may be another median", twins.about_ties(PREFIXES, unique=True)
    yield "may be among the first 2", twins.about_ties(PREFIXES, seats=2, certain="c", possible="ca")
    yield "no second median", Proof.of(["c"], "cab", END, demands=["ab"]).about_ties(END, unique=False)
    # A tie that is none.
    yield "no second median", clear.about_ties(END, unique=False)
    yield "no second median", clear.about_ties(END, unique=False, others=["abc"])
    yield "distance is 2, not 0", clear.about_ties(END, unique=False, others=["bac"])
    yield "has an alternative twice", clear.about_ties(END, unique=False, others=["acc"])
    demanded = Proof.of(["ab", "ba"], "ab", PREFIXES, demands=["ab"])
    yield "breaks a pair", demanded.about_ties(END, unique=False, others=["ba"])
    yield "tied one among the first 1", clear.about_ties(PREFIXES, winners="ab")
    yield "tied one outside the first 1", clear.about_ties(PREFIXES, seats=1, possible="a", complete=True)
    # Rankings of equal distance show no tie unless they are medians.
    unproved = Proof.of(["abc", "abc", "acb", "acb", "bca", "cba"], "bca", END, k=2, lower_bound=0)
    yield "tied one among the first 1", unproved.about_ties(END, winners="abc", others=["cba"])
    yield (
        "no second median",
        Proof.of(["abc"], "acb", END, k=2, lower_bound=0).about_ties(END, unique=False, others=["bac"]),
    )


def faulty_steps():
    """The claim may be true, but the proof is not valid."""
    tie = ["ab", "ba"]
    # One ρ cannot prove both orders of a tie, nor can other weights prove either.
    yield "test fails", Proof.of(tie, "ab", exchange(A, B), exchange(B, A), BLOCKS)
    yield "test fails", Proof.of(tie, "ab", exchange(B, A), BLOCKS)
    yield "test fails", Proof.of(tie, "ab", exchange(A, B, weights=(1, 0)), BLOCKS)
    yield "may stand just before", Proof.of(tie, "ab", step("head", members=[A]), BLOCKS)
    yield "ρ goes against", Proof.of(["c"], "cab", unanimous(B, A), END)
    yield "close a cycle", Proof.of(["ab"], "ab", unanimous(A, B), step("split", pair=[A, B]), END, END)
    yield "close a cycle", edited(Proof.of(["ab"], "ab", END), demands=[A, B, B, A])
    yield "no such step", Proof.of(["ab"], "ab", ("trust", {}))
    yield "no such step", Proof.of(["ab"], "ab", step("order", order=[A, B]), END)
    yield "no such step", Proof.of(["ab"], "ab", END).about_ties(opening=[FIXING])
    yield "a line is missing", Proof.of(["ab"], "ab")
    yield "a line is missing", Proof.of(["ab"], "ab", END).about_ties(unique=True)
    for last in (b"end", b"end."):
        yield "has no end", Proof.of(["ab"], "ab").content() + gzip.compress(last)
    yield "follows the last step", Proof.of(["ab"], "ab", END, END)
    yield "not one of the block", Proof.of(["abc"], "abc", unanimous(A, B, A, C), BLOCKS, bound(2), END)
    yield "not one row of pulls", Proof.of(CYCLE, "abc", bound(3, 9, loose=1), END, lower_bound=0)
    cut = {"sets3": [A, B, C], "multipliers3": [1], "coefficients3": [0, 0, 0, 1, 0]}
    yield "not in the cover", Proof.of(CYCLE, "abc", bound(3, 9, **cut), END, lower_bound=0)
    cut |= {"sets3": [A, A, C], "coefficients3": [0] * 5}
    yield "do not ascend", Proof.of(CYCLE, "abc", bound(3, 9, **cut), END, lower_bound=0)
    yield "cover could overflow", Proof.of(CYCLE, "abc", bound(3, units=(2**61, 1)), END)
    for huge in (
        {"units": (1, 2**61)},
        {"loose": 1, "pulls": [2**61] * 3},
        {"sets3": [A, B, C], "multipliers3": [2**61], "coefficients3": [8, 0, 0, 0, 0]},
    ):
        yield "multipliers could overflow", Proof.of(CYCLE, "abc", bound(3, **huge), END)
    yield "too many sets", Proof.of(["abcdef"], "abcdef", bound(6), END, k=4)
    yield "nested too deeply", Proof.of(["abcd"], "abcd", *[BLOCKS] * 9, END)
    yield "too many prefixes", Proof.of(["abcdef"], "abcdef", PREFIXES)
    yield "wrong size", with_raw_table((3 * 2**26).to_bytes(8, "big") + b"\1")
    for width in (0, 9):
        yield "wrong width", with_raw_table(bytes(8) + bytes([width]))
    yield "ends too early", with_raw_table((3).to_bytes(8, "big") + b"\1\0")


def faulty_claims():
    good = Proof.of(["ab"], "ab", END)
    yield "does not begin with", edited(good, opening="exactk proof 3")
    for names in ("ab", ["a", 2]):
        yield "no list of texts", edited(good, names=names)
    for name in ("k", "distance", "lower_bound"):
        yield "not whole", edited(good, **{name: float(good.head[name])})
    for changes in ({"k": 1}, {"unranked": "first"}, {"names": list("abcdefghi")}):
        yield "bad question", edited(good, **changes)
    yield "has an alternative twice", edited(good, rho=[A, A])
    yield "counts could overflow", edited(Proof.of(["a"], "a", END), counts=[2**54])
    yield "counts could overflow", edited(Proof.of(["abc"], "abc", END), counts=[2**51])
    yield "wrong size", edited(good, levels=[], counts=[])
    yield "a key twice", gzip.compress(gzip.decompress(good.content()).replace(b"{", b'{"k": 2, ', 1))
    for changes in ({"unique": 1}, {"complete": 0}):
        yield "bad claim on ties", good.about_ties(PREFIXES, **changes)
    for seats in (True, -1, 3):
        yield "bad number of seats", good.about_ties(PREFIXES, seats=seats)
    yield "is damaged", b"# NUMBER ALTERNATIVES: 2"
    yield "cannot be read", gzip.compress(b"exactk proof 1\n[]\n")


def out_of_range():
    """Each table with an entry just outside its range, with an entry more, and with many more rows."""
    cuts = {"sets3": [A, B, C], "multipliers3": [0], "coefficients3": [0] * 5}
    steps = (
        unanimous(A, B),
        exchange(A, B),
        step("head", members=[A]),
        bound(4, 99, 99, fixed=[1, 2], **cuts),
    )
    steps[3][1].update(loose=np.ones(3, int), weights=np.ones(3, int), pulls=np.zeros(3, int))
    good = Proof.of(["abcd"], "abcd", *steps, step("split", pair=[C, D]), END, END)
    good = good.about_ties(PREFIXES, seats=1, winners="a", certain="a", possible="a", others=["abcd"])
    big = 2**61
    yield None, good
    ranges = {
        "levels": (-1, 3),
        "counts": (1, big),
        "loose": (0, 1),
        "units": (1, big),
        "multipliers3": (0, big),
    }
    ranges |= {"pulls": (-big, big), "claims": (-big, big), "coefficients3": (-127, 127)}
    for at, (kind, tables) in enumerate([("claim", good.tables), *good.steps]):
        for name, table in tables.items():
            if not (table.size or name == "demands"):
                continue
            table = table if table.size else np.array([A, B])
            low, high = ranges.get(
                name, {"exchange": (0, 8), "bound": (1, 2**20)}[kind] if name == "weights" else (0, 3)
            )
            edits = [("out of range", np.append(value, table[1:])) for value in (low - 1, high + 1)]
            edits += [
                (
                    "wrong size",
                    np.tile(table, 20) if name not in ("levels", "sets3", "others") else np.append(table, 0),
                )
            ]
            for fault, wrong in edits:
                proof = good.copy()
                (proof.steps[at - 1][1] if at else proof.tables)[name] = wrong
                yield fault, proof


def faulty_votes():
    """PrefLib files that must not be taken for the votes that can be made out in them."""
    names = "# ALTERNATIVE NAME 1: a\n# ALTERNATIVE NAME 2: b\n"
    yield None, f"# NUMBER VOTERS: 3\n{names}2: 1,2\n1: {{1,2}}\n"
    yield "no vote with a count", f"{names}2: 1,2\n-1: 1,2\n"
    yield "no vote with a count", f"{names}2: {{1,2\n"
    yield "totals are wrong", f"# NUMBER VOTERS: 3\n{names}2: 1,2\n"
    yield "totals are wrong", f"# NUMBER ALTERNATIVES: 3\n{names}2: 1,2\n"
    yield "totals are wrong", "2\n1,a\n2,b\n100,1,2\n3,2,1\n"


def checker_from(source):
    """With limits that small proofs can pass."""
    module = types.ModuleType("checker")
    exec(compile(source, "checker", "exec"), vars(module))
    module.MOST_ALTERNATIVES, module.MOST_SETS, module.MOST_PREFIXES, module.MOST_BYTES = 8, 40, 40, 99
    return module


@pytest.fixture(scope="module")
def forgeries():
    kinds = (false_claims, false_ties, faulty_steps, faulty_claims, out_of_range, faulty_votes)
    cases = [case for kind in kinds for case in kind()]
    return [(fault, proof.content() if isinstance(proof, Proof) else proof) for fault, proof in cases]


def first_missed(checker, forgeries, path):
    for number, (expected, content) in enumerate(forgeries):
        try:
            if isinstance(content, str):
                path.write_text(content)
                fault = checker.read_preflib(path) and None
            else:
                fault = fault_of(content, path, checker)
        except Exception as crash:
            fault = repr(crash)
        if (fault is None) != (expected is None) or (expected and expected not in fault):
            return number, expected, fault
    return None


SOURCE = Path(check.__file__).read_text(encoding="utf-8")


def test_the_false_claims_are_false():
    for fault, proof in (*false_claims(), *false_ties()):
        assert not proof.is_true(), fault


def test_each_forgery_is_refused_for_its_own_fault(forgeries, tmp_path):
    assert first_missed(checker_from(SOURCE), forgeries, tmp_path / "p") is None


def weakenings():
    """The checker's source less one check: a condition of a ``need``, or a limit of a table."""
    lines = [line.encode() for line in SOURCE.splitlines(keepends=True)]

    def replaced(node, text):
        start, end = (
            len(b"".join(lines[: line - 1])) + column
            for line, column in ((node.lineno, node.col_offset), (node.end_lineno, node.end_col_offset))
        )
        source = SOURCE.encode()
        return f"line {node.lineno}: {ast.unparse(node)}", (
            source[:start] + text.encode() + source[end:]
        ).decode()

    for node in ast.walk(ast.parse(SOURCE)):
        called = isinstance(node, ast.Call) and getattr(node.func, "id", None)
        if called == "need":
            whole = node.args[0]
            yield from (
                replaced(part, "True")
                for part in (whole.values if isinstance(whole, ast.BoolOp) else [whole])
            )
        elif called == "numbers":
            yield replaced(node.args[1], "-2**63")
            yield replaced(node.args[2], "2**63 - 1")
            if ast.unparse(node.args[3]) != "range(MOST_NUMBERS)":
                yield replaced(node.args[3], "range(MOST_NUMBERS)")
    for old, new in (
        (" and in_rho", ""),
        (" and p == q == 1", ""),
        ("gain > 0 or", "gain >= 0 or"),
        (".sum() > 0", ".sum() >= 0"),
        (" + demand * (self.claim.ceiling + 1)", ""),
        ("min(otherwise, least)", "least"),
        ("min(otherwise, if_broken)", "otherwise"),
        ("min(otherwise, last)", "last"),
        ("min(first[0]", "max(first[0]"),
        ("first[1] + second[1]", "first[1]"),
        ("first[1] + second[1]", "second[1]"),
        ("scenarios.append(anywhere(known, block, if_broken))", "pass"),
        ("scenario.cost <= at_most", "scenario.cost < at_most"),
        ("+ total - value", "+ total - value + 1"),
        ("if total == longer[rest]:", "if not lasts[rest]:"),
        ("self.place[:] = 0", "pass"),
        ("self.place = np.zeros(self.n, int)", "self.place = np.argsort(claim.rho)"),
        ("a if a in claim.demands else ", ""),
        (" if claim.lower_bound == claim.distance else []", ""),
        ("for ranking in (claim.ranking, *claim.others)", "for ranking in [claim.ranking]"),
        ("(self.ranking, self.rho, *self.others)", "(self.ranking, self.rho)"),
    ):
        assert SOURCE.count(old) == 1, old
        yield old, SOURCE.replace(old, new)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_without_any_one_check_some_forgery_goes_unnoticed(forgeries, tmp_path):
    weaker = list(weakenings())
    needless = [
        name for name, source in weaker if not first_missed(checker_from(source), forgeries, tmp_path / "p")
    ]
    assert len(weaker) > 80 and not needless


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: path.stem)
def test_proofs_of_released_formats_still_hold(path):
    assert check.check(path)[1] is None and Proof.parse(path.read_bytes()).is_true()


def test_format_1_certifies_no_tie_whatever_its_claim_says(tmp_path):
    proof = Proof.of(["ab", "ba"], "ab", PREFIXES)
    proof.head |= {"unique": True, "seats": 1, "complete": True}
    (tmp_path / "p").write_bytes(proof.content())
    verdict = exactk.verify(tmp_path / "p")
    assert verdict and (verdict.unique, verdict.winners, verdict.top) == (None, None, None)


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: path.stem)
def test_a_damaged_file_gets_a_verdict_or_a_clear_error(tmp_path, path):
    rng, scenarios = random.Random(path.stem), set()
    for trial in range(200):
        data = bytearray(gzip.decompress(path.read_bytes()) if (inside := trial % 4) else path.read_bytes())
        for _ in range(rng.choice([1, 1, 3])):
            at = rng.randrange(len(data) + 1)
            data[at : at + rng.choice([0, 1, 1, 1, 9, 10**6])] = rng.randbytes(rng.choice([0, 1, 1, 1, 9]))
        fault = fault_of(content := gzip.compress(data) if inside else bytes(data), tmp_path / "p")
        assert fault is not None or Proof.parse(content).is_true()
        scenarios.add(fault and fault.startswith("no proof"))
    assert scenarios >= {True, False}
