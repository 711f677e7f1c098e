"""The table of pruning rules. No other file lists their names."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from exactk.core.precedences import Guarantee, Precedences
from exactk.prune import adjacent, bulk, conditions, equality, exchange, major_order, shares
from exactk.prune.bulk import Counts, Elections
from exactk.prune.conditions import Condition, Pair
from exactk.prune.job import Job
from exactk.prune.statements import Statements

# It takes a solve, so ``analysis/backbone.py`` finds it.
BACKBONE = "backbone"


@dataclass(frozen=True)
class Rule:
    name: str
    # None for a rule that no solve can use.
    run: Callable[[Job], Precedences] | None
    # The k for which it is proved; empty for all.
    ks: tuple[int, ...] = ()
    # Its test of one pair, in words.
    conditions: Callable[[Pair], Iterator[Condition]] | None = None
    # The same counts for many small elections at once.
    bulk: Callable[[Elections], Counts] | None = None
    guarantee: Guarantee = Guarantee.EVERY
    # What ``prune`` and ``study`` report when it is named alone, if that is no order.
    alone: Callable[[Job], Statements] | None = None
    # It rests on shares of strict votes, and so is not sound under demands or with most ties.
    by_shares: bool = False
    # A proof has steps for its pairs.
    provable: bool = False
    one_round: bool = False
    # Its time grows with n⁴, from seconds at 250 alternatives to hours.
    quartic: bool = False
    # It leaves nothing for another rule to say of every median.
    exhaustive: bool = False
    # The share that it fixes is a consensus level.
    consensus: bool = False
    # ``compare`` takes it by default.
    compared: bool = False
    # Its place among the columns that ``study`` has by default.
    studied: int | None = None


# fmt: off
RULES = {rule.name: rule for rule in (
    Rule("none", lambda job: job.known, provable=True, compared=True),
    Rule("always", shares.always, (2,), conditions.always, bulk.always,
         by_shares=True, one_round=True, studied=1),
    Rule("3at", shares.always, (3,), conditions.always, bulk.always,
         by_shares=True, one_round=True, studied=1),
    Rule("five-sixths", shares.five_sixths, (3,), conditions.five_sixths, by_shares=True),
    Rule("three-quarters", shares.three_quarters, (2, 3), conditions.three_quarters,
         by_shares=True, one_round=True),
    Rule("3mot", major_order.mot3, (3,), conditions.mot3, partial(bulk.mot3, once=True),
         provable=True, one_round=True, quartic=True, consensus=True, compared=True, studied=2),
    Rule("iterated-3mot", major_order.iterated_3mot, (3,), partial(conditions.mot3, iterated=True),
         partial(bulk.mot3, once=False),
         provable=True, quartic=True, consensus=True, compared=True, studied=4),
    Rule("mot", major_order.mot, (2,), conditions.mot, partial(bulk.mot, once=True),
         provable=True, one_round=True, compared=True, studied=2),
    Rule("iterated-mot", major_order.iterated_mot, (2,), partial(conditions.mot, iterated=True), bulk.mot,
         provable=True, studied=3),
    Rule("improved-mot", major_order.improved_mot, (2,),
         partial(conditions.mot, iterated=True, improved=True), partial(bulk.mot, improved=True),
         provable=True, compared=True, studied=4),
    Rule("exchange", exchange.exchange, (2, 3), conditions.exchange, bulk.exchanges,
         provable=True, exhaustive=True, studied=5),
    Rule("exchange-one", exchange.exchange_one, (2, 3), partial(conditions.exchange, least=0),
         partial(bulk.exchanges, leasts=(1, 0)), Guarantee.SOME, provable=True, exhaustive=True),
    Rule("majority-digraph", adjacent.majority_digraph, (3,), conditions.majority_digraph,
         guarantee=Guarantee.SOME, one_round=True),
    Rule("3mote", equality.in_one_order, (3,), partial(conditions.mot3, least=0), bulk.mot3_equal,
         Guarantee.SOME, alone=equality.separate_pairs,
         provable=True, one_round=True, quartic=True, studied=3),
    Rule("consecutive", None, (3,), conditions.consecutive, alone=adjacent.consecutive, one_round=True),
    Rule(BACKBONE, None),
)}
# fmt: on


def rules_for(k: int) -> list[Rule]:
    """Every rule that is proved for this k, other than doing nothing."""
    return [rule for rule in RULES.values() if k in rule.ks]


def strongest(k: int, every_median: bool) -> Rule:
    """What ``auto`` stands for."""
    rule = RULES["exchange" if every_median else "exchange-one"]
    return rule if k in rule.ks else RULES["none"]
