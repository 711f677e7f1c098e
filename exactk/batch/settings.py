"""What each run of a batch asks, and its key. What is wrong for every file is refused before any run."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from exactk import engines
from exactk.io.options import ASK, ReadOptions
from exactk.prune.chain import name_of, with_code
from exactk.prune.table import BACKBONE
from exactk.runtime.errors import InputError
from exactk.solving.options import PruneOptions, SolveOptions

_FLAGS = {"all_medians": "all", "proof": "proofs"}


@dataclass(frozen=True)
class Settings:
    """All that decides a run's answer, apart from the file."""

    options: PruneOptions
    reading: Mapping[str, Any] = field(default_factory=dict)
    # The batch's other values of k, under which the ranking is scored too. They are no part of the key.
    other_ks: tuple[int, ...] = ()
    repeat: int = 1

    @cached_property
    def label(self) -> str:
        rule = name_of(self.options.chain())
        if self.options.prune == "auto":
            rule += " (as auto)"
        return f"{rule}, k={self.options.k}" if self.other_ks else rule

    @property
    def prune_only(self) -> bool:
        return not isinstance(self.options, SolveOptions)

    @property
    def read_options(self) -> dict[str, Any]:
        return {**self.reading, "unranked": self.options.unranked or ASK}

    @cached_property
    def given(self) -> dict[str, Any]:
        """An option is here only when it is given, so that a new one leaves the keys of old logs alone."""
        given = self.options.given()
        if self.reading:
            given["reading"] = self.reading
        if self.prune_only:
            given["prune_only"] = True
        if self.repeat > 1:
            given["repeat"] = self.repeat
        return given

    @cached_property
    def _canonical(self) -> str:
        return json.dumps(self.given, sort_keys=True, separators=(",", ":"))

    def key(self, path: str, digest: str | None) -> str:
        text = f"{json.dumps(path)}\n{digest or ''}\n{self._canonical}"
        return hashlib.sha256(text.encode()).hexdigest()[:32]


def batch_settings(
    rules: Sequence[str],
    reading: Mapping[str, Any] | None = None,
    prune_only: bool = False,
    k: int | Sequence[int] = SolveOptions.k,
    repeat: int = 1,
    **asked: Any,
) -> list[Settings]:
    """Defaults are spelled out, so that naming one gives the same key as leaving it out."""
    rules, reading = list(map(with_code, dict.fromkeys(rules or ["auto"]))), dict(reading or {})
    reading.pop("unranked", None)  # It is an option of the run.
    ReadOptions.given(reading)
    asked = {name: value for name, value in asked.items() if _in_use(value)}
    asked["before"] = sorted(set(asked.get("before", ())))
    if prune_only:
        _check_pruning(asked)
    ks = [k] if isinstance(k, int) else list(dict.fromkeys(k))
    pruning = {name: value for name, value in asked.items() if name in PruneOptions.__annotations__}
    found = []
    for own in ks:
        solving = _for_comparing(own, asked) | asked if len({*rules} - {BACKBONE}) > 1 else asked
        other_ks = tuple(other for other in ks if other != own)
        for rule in rules:
            if prune_only or rule == BACKBONE:
                found.append(Settings(PruneOptions(own, rule, **pruning), reading, other_ks))
            else:
                found.append(Settings(SolveOptions(own, rule, **solving), reading, other_ks))
    # Beside solves, the backbone is only a yardstick, and its time does not count.
    timed = [each for each in found if not each.prune_only] or found
    return found + [replace(each, repeat=turn) for turn in range(2, repeat + 1) for each in timed]


def _check_pruning(asked: Mapping[str, Any]) -> None:
    if for_solves := asked.keys() - PruneOptions.__annotations__.keys():
        name = min(for_solves)
        raise InputError(
            f"--prune-only solves nothing; leave out --{_FLAGS.get(name, name.replace('_', '-'))}"
        )
    if asked.get("time_limit") == 0:
        raise InputError("--prune-only can do nothing in 0 seconds; give a longer --time-limit")


def _for_comparing(k: int, asked: Mapping[str, Any]) -> dict[str, Any]:
    """The defaults with several rules, under which only the rule changes."""
    engine = engines.for_comparing(k, "proof" in asked)
    needs_ties = asked.keys() & {"all_medians", "top", "explain"}
    return {"engine": engine} if needs_ties else {"engine": engine, "ties": "skip"}


def _in_use(value: Any) -> bool:
    return value is not False and value not in (None, (), {})
