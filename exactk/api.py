"""The public functions: they check the options, run the pipeline under its deadline, and name the answer."""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

import numpy as np

from exactk import engines
from exactk import prune as rules
from exactk.core.precedences import Precedences
from exactk.core.problem import Chain, check_question, parse_chain, parse_demands
from exactk.core.profile import Profile, name_key
from exactk.core.tally import Tally
from exactk.prune.job import Job
from exactk.runtime.clock import Deadline, now
from exactk.runtime.errors import InputError, Interrupted
from exactk.runtime.kernel import Array
from exactk.runtime.threads import cores, watched
from exactk.solving.answer import claims, result_of
from exactk.solving.result import Progress, Result
from exactk.solving.solver import Plan, Run
from exactk.solving.ties import blocks

TIES = {"auto": blocks.AUTO, "settle": blocks.UNLIMITED, "skip": None}


def solve(
    profile: Profile,
    k: int = 3,
    *,
    prune: rules.Request = "auto",
    engine: str = "auto",
    time_limit: float | None = None,
    workers: int | None = None,
    unranked: str = "last",
    before: Iterable[Chain] = (),
    ties: str = "auto",
    tie_order: Chain | None = None,
    all_medians: bool = False,
    limit: int = 100,
    top: int | None = None,
    max_rounds: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find a k-wise median, and prove it if time allows. docs/python.md describes each option.

    Ctrl-C raises ``Interrupted``, which carries the best result so far.
    """
    began, wall = now(), time.perf_counter()
    tally = make_tally(profile, k, unranked, before)
    listing = all_medians or top is not None
    _check_counts(workers=workers, limit=limit, top=top, max_rounds=max_rounds)
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
        raise InputError(f"the time limit is {time_limit!r}; give 0 or more seconds")
    if ties not in TIES:
        raise InputError(f"ties is {ties!r}; choose from {', '.join(TIES)}")
    if listing and ties == "skip":
        raise InputError("--all and --top need the ties settled; leave out --ties skip")
    budget, workers = TIES["settle" if listing else ties], workers or cores()
    plan = Plan(
        chain=rules.resolve(prune, k, every_median=listing, demands=bool(tally.demands)),
        engine=engines.choose(engine, k),
        workers=workers,
        max_rounds=max_rounds,
        impatient=prune == "auto",
        line_up_twins=engine == "auto" or k > 3 or listing,
        budget=None if budget is None else replace(budget, workers=workers),
        priority=_priority(profile, tie_order),
        list_limit=limit + 1 if all_medians else 2,
        top=None if top is None else min(top, profile.alternatives),
    )
    deadline = Deadline(None if time_limit in (None, math.inf) else time_limit - (now() - began))
    run = Run(tally, plan, deadline)

    def tick() -> None:
        if progress is not None:
            total, bound = (None, 0) if run.state is None else claims(run)[1:3]
            progress(Progress(run.phase, total, bound, now() - began))

    def result() -> Result:
        answer = result_of(run, prune, limit if all_medians else None)
        total = now() - began
        waited = max(0.0, time.perf_counter() - wall - total)
        return replace(answer, seconds=run.stopwatch.seconds | {"startup": waited, "total": total})

    try:
        watched(run.go, deadline, tick)
    except KeyboardInterrupt:
        if run.state is None:
            raise
        raise Interrupted(result()) from None
    return result()


def load_and_solve(load: Callable[[], Profile], time_limit: float | None = None, **options: Any) -> Result:
    """``solve``, with reading the profile counted in its time and its time limit."""
    began = now()
    profile = load()
    reading = now() - began

    def counted(result: Result) -> Result:
        return replace(
            result, seconds={**result.seconds, "read": reading, "total": result.seconds["total"] + reading}
        )

    try:
        left = None if time_limit is None else max(time_limit - reading, min(time_limit, 0.0))
        return counted(solve(profile, time_limit=left, **options))
    except Interrupted as interrupted:
        raise Interrupted(counted(interrupted.result)) from None


def find_precedences(
    profile: Profile,
    rule: rules.Request = "auto",
    k: int = 3,
    *,
    unranked: str = "last",
    before: Iterable[Chain] = (),
    max_rounds: int | None = None,
    workers: int | None = None,
) -> Precedences:
    """The pairs that a rule fixes. ``auto`` is the strongest rule whose pairs hold in every median."""
    tally = make_tally(profile, k, unranked, before)
    _check_counts(workers=workers, max_rounds=max_rounds)
    if rule == "auto":
        rule = rules.resolve(rule, k, every_median=True)[0].name
    chain = rules.resolve(rule, k, demands=bool(tally.demands))
    job = Job(tally, Precedences.demanded(profile, tally.demands), Deadline(), workers or cores(), max_rounds)
    return watched(lambda: rules.apply(chain, job), job.deadline)


def make_tally(profile: Profile, k: int, unranked: str, before: Iterable[Chain] = ()) -> Tally:
    if not isinstance(profile, Profile):
        raise InputError(
            f"a {type(profile).__name__} is not a Profile; use exactk.read or Profile.from_rankings"
        )
    check_question(k, unranked)
    tally = Tally(profile, int(k), unranked)
    tally.demands = parse_demands(profile, before)
    return tally


def _check_counts(**options: int | None) -> None:
    for name, value in options.items():
        if value is not None and not (isinstance(value, Integral) and value >= 1):
            raise InputError(f"{name} is {value!r}; give a whole number from 1 up")


def _priority(profile: Profile, tie_order: Chain | None) -> Array:
    """The alternatives in the order that breaks ties. Those that ``tie_order`` leaves out come last."""
    everyone, names = range(profile.alternatives), profile.names
    word = tie_order if isinstance(tie_order, str) and tie_order not in names else None
    by_name = word == "name" or not (profile.declared or word == "declared")
    default = sorted(everyone, key=lambda a: (name_key(names[a]), names[a])) if by_name else everyone
    first = [] if tie_order is None or word in ("name", "declared") else parse_chain(profile, tie_order)
    if len(set(first)) < len(first):
        raise InputError("the tie order names an alternative twice; list each once")
    return np.array(list(dict.fromkeys([*first, *default])))
