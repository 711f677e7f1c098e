"""A plot of how far each alternative's place can move."""

import textwrap
from typing import Any

from exactk.analysis.explanation import Explanation
from exactk.render.plots import COLOURS, picture
from exactk.runtime.text import counted, printable

# With more alternatives than fit a page, only the first places are drawn.
MOST_ROWS, FIRST_ROWS = 130, 50
WIDTH, PAGE_HEIGHT, ROW_HEIGHT = 6.3, 9.2, 0.25  # in inches
NAME_WIDTH, TITLE_WIDTH = 36, 64  # in characters
TIE_COLOUR, RESAMPLE_COLOUR, WITHOUT_COLOUR = COLOURS[1], COLOURS[3], COLOURS[6]


def places_plot(found: Explanation, ending: str, title: str = "", vote: str = "vote") -> bytes:
    """A row for each alternative: its place, and its ranges over tied medians, resamples and votes left out.

    ``ending`` is one of ``plots.IMAGE_ENDINGS``. ``vote`` is what a vote is called.
    Under ``top``, a line follows the last seat.
    """
    rows, seats = found._rows(), found.seats if found.top else 0
    if len(rows) > MOST_ROWS:
        rows = rows[: min(MOST_ROWS, max(FIRST_ROWS, seats + 10))]
    pitch = max(min(ROW_HEIGHT, PAGE_HEIGHT / len(rows)), 0.09)
    size = min(9.5, 62 * pitch)  # of the type, in points
    most_lines = 2 if len(rows) <= 25 else 1
    names = [_lines(row["name"], round(NAME_WIDTH * 9.5 / size), most_lines) for row in rows]
    if any("\n" in name for name in names):
        pitch += 0.09
    heading, notes = _lines(title, TITLE_WIDTH, 4), _notes(found, rows)

    def ranges(first: str, last: str) -> list[tuple[int, float, float]]:
        """Each reaches a little past its ends, so that one of a single place shows too."""
        known = [row for row in rows if row.get(first) is not None]
        return [(row["place"], row[first] - 0.3, row[last] + 0.3) for row in known]

    ties = [tie for tie in ranges("first_place", "last_place") if tie[2] - tie[1] > 1]
    resampled, places = ranges("low", "high"), range(1, len(rows) + 1)
    without = ranges("first_without_one", "last_without_one") if found.profile.labelled else []
    last = max([len(rows), *(int(end) for _, _, end in ties + resampled + without)])

    def draw(figure: Any) -> None:
        from matplotlib.ticker import MaxNLocator

        axes = figure.add_subplot()
        axes.plot(places, places, "o", color="black", markersize=size / 2, label="Place", zorder=4)
        if without:
            label = f"With one {vote} left out"
            axes.hlines(*zip(*without, strict=True), color=WITHOUT_COLOUR, linewidth=size * 0.6, label=label)
        if ties:
            label = "Places in equally good rankings"
            axes.hlines(*zip(*ties, strict=True), color=TIE_COLOUR, linewidth=size, label=label)
        if resampled and found.stability:
            label = f"95% range in {counted(found.stability['proved'], 'simulation')}"
            axes.hlines(*zip(*resampled, strict=True), color=RESAMPLE_COLOUR, linewidth=size / 5, label=label)
        if 0 < seats < len(rows):
            line = {"color": COLOURS[0], "linestyle": "--", "linewidth": 0.8}
            axes.axvline(seats + 0.5, label=f"End of the top {seats}", **line)
            axes.axhline(seats + 0.5, **line)
        axes.set_yticks(places, names, fontsize=size, linespacing=1.0)
        steps = MaxNLocator(nbins=15 if last < 100 else 8, integer=True, steps=[1, 2, 5, 10])
        axes.set_xticks([1, *(x for x in steps.tick_values(0, last) if max(1, last / 15) < x <= last)])
        axes.set(xlim=(0.5 - last / 100, last + 0.5 + last / 100), ylim=(len(rows) + 0.6, 0.4))
        axes.set_xlabel("\n".join(["Place", *notes]))
        axes.tick_params(axis="y", length=0)
        axes.tick_params(axis="x", labeltop=len(rows) > 30)
        if ties or resampled or without or seats:
            figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize=8.5)
        if heading:
            figure.suptitle(heading, fontsize=11)

    height = 1.1 + pitch * len(rows) + 0.2 * (len(notes) + len(heading.splitlines()))
    return picture(draw, "explain", ending, WIDTH, height, dpi=200, text="".join([heading, *names]))


def _lines(text: object, width: int, most: int) -> str:
    """On at most so many lines. What is too long loses its middle, since names often differ at the end."""
    from rich.cells import cell_len

    whole = printable(str(text))
    # Some scripts are twice as wide.
    width = width * max(1, len(whole)) // max(1, len(whole), cell_len(whole))
    lines = textwrap.wrap(whole, width)
    if len(lines) > most:
        lines[most - 1 :] = [f"{lines[most - 1][: width // 2]}…{whole[-(width // 2) :]}"]
    return "\n".join(lines)


def _notes(found: Explanation, rows: list[dict[str, Any]]) -> list[str]:
    """What the lack of a mark must not be taken for."""
    notes = []
    if len(rows) < len(found.ranking):
        notes.append(f"The first {len(rows)} of {len(found.ranking):,} are shown.")
    if found.status != "optimal":
        notes.append("NOT PROVED: the best ranking found.")
    elif unsettled := sum(row["first_place"] is None for row in rows):
        notes.append(f"Ties were not settled for {unsettled} of these.")
    if found.stability and all(row["low"] is None for row in rows):
        notes.append("Too few simulations for ranges.")
    return notes
