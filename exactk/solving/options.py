"""The options of a solve, checked once for Python, the command line, comparisons and batches."""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any

from exactk import engines
from exactk.core.problem import Problem
from exactk.core.profile import Profile
from exactk.core.rankings import Names, parse_demands
from exactk.core.tally import Tally, check_question
from exactk.prune.chain import Request, resolve, with_code
from exactk.prune.job import Job
from exactk.prune.rule_file import WithCode
from exactk.prune.table import Rule
from exactk.runtime.clock import Deadline
from exactk.runtime.errors import InputError
from exactk.runtime.output import FORCE_REMEDY
from exactk.runtime.threads import cores
from exactk.solving.ties.blocks import BUDGETS, Budget

# The options that a run log spells out even at their defaults, and those that it leaves out.
_ALWAYS, _NEVER = ("k", "unranked", "engine", "ties"), ("prune", "workers", "places")
# Messages name flags. These are the keywords that a Python caller is shown in their place.
_KEYWORDS = {
    "--ties skip": 'ties="skip"',
    "--unranked ignore": 'unranked="ignore"',
    "--unranked last": 'unranked="last"',
    "--all": "all_medians",
    "--top": "top",
    "--before": "before=",
    "--name-votes": "name_votes=True",
    FORCE_REMEDY: "delete the file",
}


@dataclass(frozen=True)
class PruneOptions:
    """All that matters when a rule is run and nothing is solved."""

    k: int = 3
    prune: Request = "auto"
    unranked: str | None = None  # as the votes say, and else last
    before: Iterable[Names] = ()
    max_rounds: int | None = None
    workers: int | None = None
    time_limit: float | None = None
    # Whether what is written for others may tell of single votes.
    name_votes: bool = False

    def __post_init__(self) -> None:
        check_question(self.k, self.unranked)
        _check_counts(workers=self.workers, max_rounds=self.max_rounds)
        if self.time_limit is not None and not (isinstance(self.time_limit, Real) and self.time_limit >= 0):
            raise InputError(f"the time limit is {self.time_limit!r}; give 0 or more seconds")
        before = [self.before] if isinstance(self.before, str) else self.before
        object.__setattr__(self, "before", tuple(before))
        if isinstance(self.prune, str):
            object.__setattr__(self, "prune", with_code(self.prune))
        self.chain()

    def chain(self) -> list[Rule]:
        """Here ``auto`` keeps every median, and a single rule need not be one that a solve can use."""
        every = self.prune == "auto"
        return resolve(self.prune, self.k, every_median=every, demands=bool(self.before), alone=True)

    def given(self) -> dict[str, Any]:
        """As a run log holds them. One is here only when it is given, so a new one leaves old keys alone."""
        given: dict[str, Any] = {"rule": str(self.prune)}
        for option in fields(self):
            name, value = option.name, getattr(self, option.name)
            if name == "limit":
                counts = "all_medians" in given and value is not None
            else:
                counts = name in _ALWAYS or (name not in _NEVER and value != option.default)
            if counts:
                given[name] = value
        given["unranked"] = self.unranked or "last"
        return given | ({"rule_sha256": self.prune.sha256} if isinstance(self.prune, WithCode) else {})

    @property
    def threads(self) -> int:
        return self.workers or cores()

    def deadline(self, spent: float = 0.0) -> Deadline:
        unlimited = self.time_limit is None or self.time_limit == math.inf
        return Deadline(None if unlimited else self.time_limit - spent)  # type: ignore[operator]

    def problem(self, tally: Tally) -> Problem:
        return Problem(tally, parse_demands(tally.profile, self.before))

    def job(self, profile: Profile) -> Job:
        problem = self.problem(Tally(profile, self.k, self.unranked))
        return Job(problem, problem.demanded, Deadline(), self.threads, self.max_rounds)


@dataclass(frozen=True)
class SolveOptions(PruneOptions):
    """docs/python.md describes each."""

    engine: str = "auto"
    ties: str = "auto"
    tie_order: Names | None = None
    all_medians: bool = False
    limit: int | None = 100
    top: int | None = None
    hint: Names | None = None
    # Whether to note the steps of a proof.
    proof: bool = False
    # Whether an explanation follows, which needs the range of places of each alternative.
    explain: bool = False
    # Whether to search for those ranges in any case. Else a result has only those that came for free.
    places: bool = False
    # How many of the nearest rivals an explanation works out, or "all".
    rivals: int | str = 10

    def __post_init__(self) -> None:
        super().__post_init__()
        _check_counts(limit=self.limit, top=self.top)
        if self.rivals != "all" and not (isinstance(self.rivals, Integral) and self.rivals >= 1):
            raise InputError(f"rivals is {self.rivals!r}; give a whole number from 1 up, or 'all'")
        if self.ties not in BUDGETS:
            raise InputError(f"ties is {self.ties!r}; choose from {', '.join(BUDGETS)}")
        if self.listing and self.ties == "skip":
            raise InputError("--all and --top need the ties settled; leave out --ties skip")
        engine = engines.choose(self.engine, self.k)
        if self.proof and not engine.provable:
            others = ", ".join(name for name, other in engines.ENGINES.items() if other.provable)
            raise InputError(
                f"the engine {engine.name} can give no proof that others can check; choose from {others}"
            )
        if self.proof and (unprovable := [rule.name for rule in self.chain() if not rule.provable]):
            raise InputError(f"the rule {unprovable[0]} can give no proof that others can check; use auto")

    def chain(self) -> list[Rule]:
        return resolve(self.prune, self.k, every_median=self.listing, demands=bool(self.before))

    @property
    def listing(self) -> bool:
        """Whether the question is about all medians."""
        return self.all_medians or self.top is not None

    @property
    def budget(self) -> Budget | None:
        """None skips the ties."""
        return BUDGETS["settle" if self.listing else self.ties]


@contextmanager
def naming_keywords() -> Iterator[None]:
    """For a Python caller: an error names the keyword and not the flag."""
    try:
        yield
    except InputError as error:
        flags = rf"(?<!\S)({'|'.join(_KEYWORDS)})\b"
        error.args = (re.sub(flags, lambda flag: _KEYWORDS[flag[0]], error.args[0]),)
        raise


def _check_counts(**options: int | None) -> None:
    for name, value in options.items():
        if value is not None and not (isinstance(value, Integral) and value >= 1):
            raise InputError(f"{name} is {value!r}; give a whole number from 1 up")
