"""The question about votes whose scores are unlike the others'. Each vote has its own answer."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

from exactk.io.faults import Answer, Doubt, listed, quoted
from exactk.io.options import flag, with_more
from exactk.io.scores.criteria import Oddity

Leave = Callable[[Sequence[int]], dict[str, Any]]  # the options that leave out these votes or alternatives
_Mend = Callable[[Sequence[int]], Answer]


@dataclass
class OddVotes:
    doubts: dict[int, Oddity]
    names: dict[int, str]  # of every vote that counts
    hinted: Collection[int]  # the doubted ones that a word or a unit calls costs
    alike: Collection[int]  # those whose numbers look just like the others'
    plain: Sequence[int]  # the votes that nothing is said or doubted of
    leave: Leave
    lower_is_better: bool

    def question(self) -> Doubt:
        """The likeliest answer for them all comes first. The others settle one vote, and the next follows."""
        first, *others = sorted(self.doubts, key=lambda v: (list(Oddity).index(self.doubts[v]), v))
        if len(self._with(Oddity.COST)) == len(self.names) or not self.names[first]:
            return self._about_all([first, *others])
        alone = [mend([first]) for mend in self._mends(first)]
        # The side that runs against the others may be the one that holds the scores.
        is_large_side = 4 * len(self._with(Oddity.AGAINST)) >= len(self.names)
        if self.doubts[first] is Oddity.AGAINST and is_large_side and not self.lower_is_better:
            kept = {"as_written": [self.names[v] for v in self._with(Oddity.AGAINST)]}
            costs = self._costs(self.plain)
            alone[:1] = [Answer(costs.options | kept, costs.means)]
        flags = " or ".join(
            dict.fromkeys(flag(name) for mend in self._mends(first) for name in mend([first]).options)
        )
        cause = f"{quoted(self.names[first])} {self.doubts[first].value}; give {flags}"
        if others:
            cause += f". Also in doubt: {self._these(others)}"
        return Doubt(cause, [self._likeliest([first, *others]), *alone])

    def _about_all(self, some: Sequence[int]) -> Doubt:
        kept = list(dict.fromkeys(self.names[v] or "*" for v in some))
        return Doubt(
            f"lower may be better in {self._these(some)}; give --lower-is-better or --cost",
            [
                Answer({"lower_is_better": True}),
                Answer({"as_written": kept if len(kept) < 9 else ["*"]}),
                *([self._costs(some[:1])] if len(some) > 1 and self.names[some[0]] else []),
            ],
        )

    def _with(self, oddity: Oddity) -> list[int]:
        return [v for v in self.doubts if self.doubts[v] is oddity]

    def _mends(self, v: int) -> list[_Mend]:
        """The likeliest first."""
        oddity = self.doubts[v]
        if oddity is Oddity.SUMMARY:
            is_cost = v in self.hinted and not self.lower_is_better
            return [self._without, self._kept_costs if is_cost else self._kept]
        if oddity is Oddity.SCALE:
            mends = [self._kept, self._without, self._costs]
        elif oddity is Oddity.SIZE:
            mends = [self._without, self._kept, self._costs]
        elif oddity is Oddity.COST and v in self.alike:
            mends = [self._kept, self._costs, self._without]
        else:
            mends = [self._costs, self._kept, self._without]
        return [mend for mend in mends if mend != self._costs or not self.lower_is_better]

    def _likeliest(self, some: Sequence[int]) -> Answer:
        by_mend: dict[_Mend, list[int]] = {}
        for v in some:
            by_mend.setdefault(self._mends(v)[0], []).append(v)
        answers = [mend(own) for mend, own in by_mend.items()]
        options: dict[str, Any] = reduce(with_more, (answer.options for answer in answers), {})
        return Answer(options, "; ".join(answer.means for answer in answers))

    def _these(self, some: Sequence[int]) -> str:
        return listed([self.names[v] for v in some], 4) if all(map(self.names.get, some)) else "these scores"

    def _without(self, some: Sequence[int]) -> Answer:
        return Answer(self.leave(some), f"leaves out {self._these(some)}")

    def _kept(self, some: Sequence[int]) -> Answer:
        return Answer({"as_written": [self.names[v] for v in some]}, f"keeps {self._these(some)}")

    def _costs(self, some: Sequence[int]) -> Answer:
        names = list(dict.fromkeys(self.names[v] for v in some))
        return Answer({"cost": names}, f"lower is better in {self._these(some)}")

    def _kept_costs(self, some: Sequence[int]) -> Answer:
        costs = self._costs(some)
        return Answer(costs.options | self._kept(some).options, costs.means)
