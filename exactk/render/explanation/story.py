"""What all sections of an explanation share: who is in, and the phrases for its figures."""

from collections.abc import Sequence

import numpy as np

from exactk.analysis.explanation import Explanation, RivalRecord
from exactk.core.profile import Name
from exactk.render.explanation.words import MOST_RIVALS, figure, span, words_for
from exactk.runtime.text import counted
from exactk.solving.result import TopRecord


class Story:
    """An explanation by the names that are shown. First place is told as the only seat."""

    def __init__(self, found: Explanation) -> None:
        self.found, self.k, profile = found, found.problem["k"], found.profile
        self.names, self.scale = list(found.places), profile.weight_scale
        self.place = {name: place for place, name in enumerate(self.names)}
        self.proved, self.seats = found.status == "optimal", min(found.seats, len(self.names))
        self.words = words = words_for(profile)
        self.prize = f"a {words.seat}{words.within.format(self.seats)}" if self.seats > 1 else "first place"
        self.outcome = "who is in" if self.seats > 1 else "who wins"
        self.cast = figure(profile.votes / self.scale if self.scale > 1 else profile.votes)
        # A labelled vote may be no person's, and a weighted one counts as several.
        is_weighted = profile.is_weighted or self.scale > 1 or "weights" in (profile.reading or {})
        self.voter = words.vote if profile.labelled or is_weighted else words.voter

        never = {profile.distinct_names[a] for a in np.flatnonzero(profile.levels.max(axis=0) < 0)}
        never -= {name for pair in found.problem["before"] for name in pair}
        # Those that no vote ranks are shown as one group, and are nobody's rival.
        self.ranked = [name for name in self.names if name not in never] or self.names
        self.never = [name for name in self.names if name in never] if len(never) < len(self.names) else []

        # Who is in for certain, and who ties for the rest or, unless that is settled, is not ruled out.
        self.certain, possible, self.settled = self._standing()
        self.doubtful = sorted({*possible} - {*self.certain}, key=self.place.__getitem__)
        self.out = sorted({*self.names} - {*possible}, key=self.place.__getitem__)
        tied = never.union(possible if self.settled else ())
        self.rivals = [rival for rival in found.rivals if self.proved and rival["name"] not in tied]
        # Unless time ran out, one without a ballot was not asked for, or else is kept out by the demands.
        asked = (rival for rival in self.rivals if rival["ballot"] or rival["ballots_at_least"] is None)
        self.nearest = list(asked if found.complete else self.rivals)[:MOST_RIVALS]

        # Where too few resamples were done, every share is None, and likewise every range.
        each = found.stability["alternatives"] if found.stability else {}
        self.shares = {name: own["top_share"] for name, own in each.items() if own["top_share"] is not None}
        self.usual = {name: span(own["low"], own["high"]) for name, own in each.items() if own["low"]}
        self.simulations = counted(found.stability["proved"] if found.stability else 0, "simulation")
        self.without = found.without_each["places"] if found.without_each and profile.labelled else {}

    def _standing(self) -> tuple[list[Name], list[Name], bool]:
        found, names = self.found, self.found.profile.distinct_names
        if self.seats > 1:
            assert found.top is not None and found.positions.top is not None
            order = found.positions.ranking
            certain, possible = ([names[a] for a in order if a in group] for group in found.positions.top)
            full = len(certain) == self.seats
            return certain, certain if full else possible, full or found.top["complete"]
        if found.positions.winners is None:
            return [], self.names, False
        winners = self.among_ranked([names[a] for a in found.positions.winners])
        return winners if len(winners) == 1 else [], winners, True

    def among_ranked(self, names: Sequence[Name]) -> list[Name]:
        return [name for name in names if name not in self.never] or list(names)

    def changes(self, winners: Sequence[Name], top: TopRecord | None) -> dict[str, list[Name]]:
        """Who would be "in", "tied" or "out" with these winners or this top. Empty if all is the same."""
        if self.seats > 1 and top is not None:
            certain, possible = top["certain"], top["possible"]
        else:
            possible = self.among_ranked(winners)
            certain = possible if len(possible) == 1 else []
        if ({*certain}, {*possible}) == ({*self.certain}, {*self.certain, *self.doubtful}):
            return {}
        changes = {
            "in": [name for name in certain if name not in self.certain],
            "tied": [name for name in possible if name not in certain],
            "out": [name for name in (*self.certain, *self.doubtful) if name not in possible],
        }
        return {state: names for state, names in changes.items() if names}

    def preferring(self, one: Name, other: Name) -> float:
        return self.found.duels[self.place[one]][self.place[other]]

    def duel(self, one: Name, other: Name) -> str:
        who = self.voter if self.cast == "1" else f"{self.voter}s"
        return (
            f"{figure(self.preferring(one, other))} of {self.cast} {who} preferred {one} to {other}, "
            f"and {figure(self.preferring(other, one))} the other way round."
        )

    def ballots(self, least: float, most: float | None) -> str:
        """What is known of a margin. ``least`` is 0 where nothing is ruled out."""
        if most is None:
            amount = f"at least {figure(least)}"
        elif least < most:
            amount = f"between {figure(least)} and {figure(most)}" if least else f"at most {figure(most)}"
        else:
            amount = figure(most)
        ballot = self.words.ballot
        if self.scale > 1:
            return f"added {ballot}s of the right kind that weigh {amount}"
        return f"{amount} added {ballot if (most or least) == 1 else ballot + 's'} of the right kind"

    def needed(self, least: float | None, most: float | None) -> str:
        ballots = self.ballots(least or 0, most)
        return f"would have needed {ballots}, beside the {self.cast} {self.words.cast}, to at least tie"

    def unseated(self, rival: RivalRecord) -> Name | None:
        """The last of the first places whom the rival's ballot leaves out of them."""
        kept = (rival["ballot"] or self.names)[: self.seats]
        return next((name for name in reversed(self.names[: self.seats]) if name not in kept), None)
