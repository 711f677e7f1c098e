"""An explanation in words and tables, for people who have never heard of Kemeny's rule.

The terminal, Markdown and the page all show these same passages.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from exactk.analysis.explanation import Explanation, MarginRecord, RivalRecord, WhyRecord
from exactk.analysis.stability import ENOUGH, ENOUGH_FOR_RANGE
from exactk.render.reading import describe_input
from exactk.render.result_text import passed_over
from exactk.runtime.text import counted, listing, percent

MOST_RIVALS, MOST_NAMES, LONGEST_BALLOT = 10, 8, 20
FIRST_ROWS = 30  # The rest of a much longer ranking goes last.
OPEN = "?"  # for a figure that was not settled


class Passage(NamedTuple):
    title: str
    lines: list[str]
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    # The columns that hold text.
    left: int = 1
    # What follows the table.
    notes: Sequence[str] = ()
    # For the duels: by cell, the row's share of the votes that prefer one of the two.
    shares: Sequence[Sequence[float | None]] = ()
    commands: Sequence[str] = ()


def passages(found: Explanation, file: str, commands: Sequence[str], most_duels: int) -> list[Passage]:
    """The first has the verdict as its title. ``commands`` are for a proof."""
    told = _Telling(found)
    warnings = [f"Warning: {warning}." for warning in (found.profile.reading or {}).get("warnings", ())]
    lead = Passage(
        told.headline(), [*told.lead(), *["Read the warnings about the file, below."] * bool(warnings)]
    )
    check = (
        "Whoever counted the votes can hand out a proof file, which holds the votes without the voters. "
        "With it, anyone can confirm the distance and its bound, without trusting the solver:"
    )
    ranking = told.ranking()
    cut = FIRST_ROWS if len(ranking.rows) > 2 * FIRST_ROWS else len(ranking.rows)
    rest = ranking._replace(title="The rest of the ranking", rows=ranking.rows[cut:], notes=())
    every = (
        lead,
        found.why and told.why(found.why),
        ranking._replace(rows=ranking.rows[:cut], lines=["It goes on at the end."] * bool(rest.rows)),
        told.duels(most_duels),
        told.closeness(),
        told.stability(),
        Passage("How the file was read", [describe_input(found, file) + ".", *warnings]),
        Passage("How to check this", [check], commands=commands),
        rest if rest.rows else None,
    )
    return [passage for passage in every if passage]


def _figure(number: float) -> str:
    """A count, or a weight of votes to six digits or two decimals, whichever is more."""
    return f"{number:,}" if isinstance(number, int) else f"{number:,.{max(6, len(str(int(number))) + 2)}g}"


def _span(low: float | None, high: float | None) -> str:
    if low is None:
        return OPEN
    if high is None:
        return f"{_figure(low)} or more"
    return _figure(low) if low == high else f"{_figure(low)}–{_figure(high)}"


def _share(share: float) -> str:
    """It reads 0% or 100% only when it is that."""
    return "<1%" if 0 < share < 0.01 else ">99%" if 0.99 < share < 1 else f"{share:.0%}"


class _Telling:
    def __init__(self, found: Explanation) -> None:
        self.found, self.k, profile = found, found.problem["k"], found.profile
        self.names, self.scale = list(found.places), profile.weight_scale
        self.votes = _figure(profile.votes / self.scale if self.scale > 1 else profile.votes)
        # Where too few resamples were done, every share is None, and likewise every range.
        shares = found.stability["alternatives"] if found.stability else {}
        self.firsts = {
            name: own["first_share"] for name, own in shares.items() if own["first_share"] is not None
        }
        self.usual = {name: _span(own["low"], own["high"]) for name, own in shares.items() if own["low"]}
        self.place = {name: place for place, name in enumerate(self.names)}
        never = {profile.distinct_names[a] for a in np.flatnonzero(profile.levels.max(axis=0) < 0)}
        never -= {name for pair in found.problem["before"] for name in pair}
        # Those that no vote ranks are shown as one group, and are nobody's rival.
        self.ranked = [name for name in self.names if name not in never] or self.names
        self.never = [name for name in self.names if name not in self.ranked]
        self.winners = self._among_ranked(found.positions.winners or found.positions.ranking)
        self.winners = self.winners if found.winners else self.winners[:1]
        self.rivals = [
            rival
            for rival in found.rivals
            if rival["name"] not in never and rival["name"] not in self.winners
        ]

    def _among_ranked(self, positions: Sequence[int]) -> list[str]:
        names = [self.found.profile.distinct_names[a] for a in positions]
        return [name for name in names if name not in self.never] or names

    def _ballots(self, margin: MarginRecord) -> str:
        low, high = margin["ballots_at_least"] or 0, margin["ballots_at_most"]
        amount = "at least " * (high is None) + _figure(low)
        if high is not None and high != low:
            amount = f"between {amount} and {_figure(high)}"
        if self.scale > 1:
            return f"added ballots that weigh {amount}"
        return f"{amount} added ballot" + "s" * ((high or low) != 1)

    def headline(self) -> str:
        if self.found.status != "optimal":
            return f"{self.winners[0]} leads, but this is NOT PROVED"
        if len(self.winners) > 1:
            return f"{listing(self.winners, MOST_NAMES)} tie for first place"
        return f"{self.winners[0]} wins" + ", though ties were not checked" * (self.found.winners is None)

    def lead(self) -> Iterator[str]:
        found, winner = self.found, self.winners[0]
        able = [rival for rival in self.rivals if rival["ballots_at_least"] is not None]
        if found.status != "optimal":
            yield "The search ended before it had proved the best ranking, so there are no margins."
        elif len(self.winners) == 1 and able:
            least, most = min(each["ballots_at_least"] or 0 for each in able), able[0]["ballots_at_most"]
            ballots = self._ballots({"ballots_at_least": least, "ballots_at_most": most})
            rival = able[0]["name"] if least == most else "another"
            line = f"It would take {ballots}, beside the {self.votes} cast, for {rival} to draw level."
            if most is not None and most != least:
                line += f" {able[0]['name']} could with {_figure(most)}."
            yield line
        if found.stability and self.firsts:
            draws = counted(found.stability["proved"], "draw")
            firsts = [f"{name} comes first in {_share(self.firsts[name])}" for name in self.winners[:3]]
            yield f"When the votes are drawn again at random, {listing(firsts)} of {draws}."
        if found.decisive_votes:
            yield f"Leaving out a single vote can change who wins: see “{_STABILITY}”."
        if found.condorcet_winner == winner and len(self.winners) == 1 and len(self.names) > 1:
            yield f"{winner} also wins every head-to-head duel."
        if snub := passed_over(found, found.condorcet_winner):
            yield snub + "."
        classical = [name for name in found.classical_winners or () if name not in self.never]
        if classical and set(classical) != set(self.winners):
            verdict = listing(classical, MOST_NAMES) + (" wins" if len(classical) == 1 else " tie")
            yield f"Under the classical Kemeny rule, which counts only pairs, {verdict}."
        if found.problem["before"]:
            demands = [f"{a} before {b}" for a, b in found.problem["before"]]
            yield f"Only rankings with {listing(demands, MOST_NAMES)} were allowed."

    def _duel(self, one: str, other: str) -> str:
        i, j = self.place[one], self.place[other]
        return (
            f"{_figure(self.found.duels[i][j])} of {self.votes} preferred {one} to {other}, "
            f"and {_figure(self.found.duels[j][i])} preferred {other} to {one}."
        )

    def why(self, why: WhyRecord) -> Passage:
        ahead, behind, other = why["ahead"], why["behind"], why["ranking"]
        passage = Passage(f"Why {ahead} stands before {behind}", [self._duel(ahead, behind)])
        if why["demanded"] or other is None or why["pairs"] is None or why["larger_sets"] is None:
            reason = (
                "The demands allow no other order."
                if why["demanded"]
                else "The rest was not settled in time."
            )
            return passage._replace(lines=[*passage.lines, reason])
        kinds = {"pairs": why["pairs"]} | ({"larger sets": why["larger_sets"]} if self.k > 2 else {})
        gained, lost = (
            " and ".join(f"{dict(change)[key]:,} {kind}" for kind, change in kinds.items())
            for key in ("gained", "lost")
        )
        extra = why["extra_distance"]
        moved = [
            f"{name} from {self.place[name] + 1} to {place + 1}"
            for place, name in enumerate(other)
            if self.place[name] != place and name not in (ahead, behind)
        ]
        lines = [
            f"The best ranking with {behind} before {ahead} has them in places "
            f"{other.index(behind) + 1} and {other.index(ahead) + 1}.",
            f"Over all votes, it would gain agreement on {gained}, and lose it on {lost}.",
            f"That is {counted(extra, 'more disagreement')}."
            if extra
            else "That is a tie, which only the tie order broke.",
            f"It would also move {listing(moved, 12)}." if moved else "It would move nobody else.",
        ]
        return passage._replace(lines=passage.lines + lines)

    def ranking(self) -> Passage:
        found = self.found
        header = ["Place", "Name", "First choices"]
        header += ["First in draws"] * bool(self.firsts) + ["Usual places"] * bool(self.usual)

        def row(names: Sequence[str]) -> list[str]:
            own, place = found.places[names[0]], self.place[names[0]] + 1
            cells = [f"{place}{OPEN}" if own["first"] is None else _span(own["first"], own["last"])]
            cells.append(
                names[0] if names[0] not in self.never else f"Ranked by no vote: {listing(names, 50)}"
            )
            cells.append(_figure(found.first_choices[names[0]]))
            if self.firsts:
                cells.append(_share(self.firsts[names[0]]))
            if self.usual:
                cells.append(self.usual[names[0]])
            return cells

        rows = [row([name]) for name in self.ranked] + ([row(self.never)] if self.never else [])
        groups = {2: "pair", 3: "pair and each set of three"}.get(self.k, f"set of 2 to {self.k}")
        agreed = found.comparisons - found.distance
        others = "allowed ranking" if found.problem["before"] else "ranking"
        verdict = (
            f"It is proved that no {others} agrees more."
            if found.status == "optimal"
            else f"No {others} has fewer than {found.lower_bound:,} disagreements."
        )
        notes = [
            f"Each vote is compared with the ranking on each {groups}: do the two put the same one on top? "
            f"This is the {self.k}-wise Kemeny rule.",
            f"The ranking agrees on {percent(agreed, found.comparisons)} of these {found.comparisons:,} "
            f"comparisons, and its distance is the other {found.distance:,}. {verdict}",
        ]
        if found.unique is False:
            notes.append(
                "Other rankings are just as good. A range shows the places that a name has in those."
            )
        if any(OPEN in each[0] for each in rows):
            notes.append(f"A place with {OPEN} may differ in another ranking that is as good.")
        if found.stability and self.usual:
            draws = f"{found.stability['proved']:,} random draws"
            notes.append(f"Usual places are those that a name takes in 95% of the {draws}.")
        if self.scale > 1:
            notes.append(
                f"In comparisons, distances and prices, a vote of weight 1 counts {self.scale:,} times."
            )
        return Passage("The ranking", [], header, rows, 2, notes)

    def duels(self, most: int) -> Passage | None:
        shown = self.ranked[:most]
        if len(shown) < 2:
            return None
        wins = [[self.found.duels[self.place[a]][self.place[b]] for b in shown] for a in shown]
        numbers = [str(self.place[name] + 1) for name in shown]
        rows = [
            [f"{numbers[i]}. {name}", *("–" if i == j else _figure(n) for j, n in enumerate(wins[i]))]
            for i, name in enumerate(shown)
        ]
        shares = [
            [n / (n + wins[j][i]) if n + wins[j][i] else None for j, n in enumerate(row)]
            for i, row in enumerate(wins)
        ]
        lines = [self._duel(*shown[:2]), "Each cell has the votes that preferred its row to its column."]
        notes = [f"These are the first {most} of {len(self.names):,}."] * (len(self.ranked) > most)
        return Passage("Head to head", lines, ["", *numbers], rows, 1, notes, shares)

    def closeness(self) -> Passage | None:
        found = self.found
        if found.status != "optimal" or len(self.names) < 2:
            return None
        added = (
            "its ballot is added with this weight"
            if self.scale > 1
            else "so many copies of its ballot are added"
        )
        lines = [
            f"A rival draws level if {added}. Its price is the disagreements that putting it first would add."
        ] * bool(self.rivals)
        rows = [self._rival(rival) for rival in self.rivals[:MOST_RIVALS]]
        notes = [f"These are the nearest {MOST_RIVALS} of {len(self.rivals):,}."] * (
            len(self.rivals) > MOST_RIVALS
        )
        if any(rival["ballots_at_least"] != rival["ballots_at_most"] for rival in self.rivals[:MOST_RIVALS]):
            notes.append("In a range, no fewer than the first number can do it, and the second is sure to.")
        if found.unique is False:
            notes.append("The ranking as a whole is already tied with another.")
        elif found.ranking_margin["ballots_at_least"] is not None:
            notes.append(
                f"It would take {self._ballots(found.ranking_margin)} for any other ranking to draw level."
            )
        if self.scale > 1:
            notes.append(f"Added weight is counted in steps of 1/{self.scale:,}.")
        header = ["Rival", "Ballot", "Weight" if self.scale > 1 else "Copies", "Price"]
        return Passage("How close it was", lines, header, rows, 2, notes)

    def _rival(self, rival: RivalRecord) -> list[str]:
        name, ballot, price = rival["name"], rival["ballot"], rival["extra_distance"]
        if rival["ballots_at_least"] is None:
            return [name, "none: the demands put another before it", "–", "–"]
        if ballot is None:
            text = OPEN
        elif len(ballot) > MOST_NAMES and ballot[1:] == [other for other in self.names if other != name]:
            text = "the ranking, with this rival moved to the top"
        else:
            text = " > ".join(ballot[:LONGEST_BALLOT])
            text += " > … (--json has the rest)" * (len(ballot) > LONGEST_BALLOT)
        return [
            name,
            text,
            _span(rival["ballots_at_least"], rival["ballots_at_most"]),
            OPEN if price is None else f"{price:,}",
        ]

    def stability(self) -> Passage | None:
        stability, decisive, lines, rows = self.found.stability, self.found.decisive_votes, [], []
        if stability:
            asked, done = stability["resamples"], stability["proved"]
            lines.append(
                f"To see how much is luck, the votes were drawn again at random, with repeats, "
                f"{counted(done, 'time')} (a bootstrap, with seed {stability['seed']}). Each draw was solved "
                "exactly, and its ties were broken by lot. The table of the ranking shows the outcome."
                if self.firsts
                else f"No figures are given on luck: they need {counted(min(asked, ENOUGH), 'random draw')} "
                "of the votes (a bootstrap)."
            )
            if done < asked:
                lines.append(f"{done:,} of the {counted(asked, 'draw')} asked for were solved in time.")
            if self.firsts and not self.usual:
                lines.append(f"A range of usual places would need {ENOUGH_FOR_RANGE} draws.")
        if decisive is not None:
            lines.append(
                "Leaving out one of these votes changes who wins."
                if decisive
                else "No single vote changes who wins if it is left out."
            )
        for vote in decisive or ():
            places = [" = ".join(tied) for tied in vote["vote"]]
            text = vote["label"] or "one vote for " + " > ".join(places[:MOST_NAMES]) + " > …" * (
                len(places) > MOST_NAMES
            )
            winners = [name for name in vote["winners"] if name not in self.never] or vote["winners"]
            rows.append([text, listing(winners, MOST_NAMES) + " (tied)" * (len(winners) > 1)])
        return Passage(_STABILITY, lines, ["Without", "The winner is"], rows, 2) if lines else None


_STABILITY = "How stable it is"
