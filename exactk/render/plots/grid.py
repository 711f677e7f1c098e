"""Estimates with error bars over a grid of vote models and sizes, or over named groups."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple, TypeVar

from exactk.analysis.estimates import Estimate
from exactk.render.plots import looks, picture, plain_ticks
from exactk.runtime.text import printable

T = TypeVar("T")

# What the parameter of each family of vote models is called.
PARAMETERS = {
    "mallows": "normalised dispersion",
    "plackett-luce": "weight ratio",
    "urn": "contagion",
    "euclidean": "dimensions",
}
SIZES = {"alternatives": "n", "votes": "m"}
_NUMERIC = (*SIZES, "parameter")
PANEL_INCHES, NAME_INCHES = (3.1, 2.7), 0.3


class Dot(NamedTuple):
    # Its model, alternatives and votes, or else the one name of its group.
    cell: Mapping[str, Any]
    rule: str
    legend: str
    # The label of the y axis. A percentage has a linear one, and all else a logarithmic one.
    measure: str
    estimate: Estimate


def grid_plot(figures: Sequence[tuple[str, Sequence[Dot]]], command: str, ending: str) -> bytes:
    """Each caption with its dots, one below the other."""
    grids = [_Grid(*each) for each in figures]
    width = max(6.0, *(grid.inches * grid.columns for grid in grids))
    heights = [PANEL_INCHES[1] * grid.rows + 1.1 for grid in grids]

    def draw(figure: Any) -> None:
        parts = figure.subfigures(len(grids), squeeze=False, height_ratios=heights)[:, 0]
        for grid, part in zip(grids, parts, strict=True):
            grid.draw(part, width)

    return picture(draw, command, ending, width, sum(heights))


class _Grid:
    """Along x runs whichever part of the cells takes the most values. The others make the panels.

    Where a family of models has several parameters, those run along x, and each family has its panels.
    """

    def __init__(self, caption: str, dots: Sequence[Dot]) -> None:
        keys = sorted(dots[0].cell, key=lambda key: key not in SIZES)
        along = max(keys, key=lambda key: len({dot.cell[key] for dot in dots}))
        others = [key for key in keys if key != along]
        if along == "model":
            split = [dot._replace(cell={**dot.cell, **_family(dot.cell["model"])}) for dot in dots]
            families = _grouped(split, lambda dot: dot.cell["family"]).values()
            if any(len({dot.cell["parameter"] for dot in own}) > 1 for own in families):
                dots, along, others = split, "parameter", ["family", *others]
        self.caption, self.dots, self.along = caption, dots, along
        self.titled = _grouped(dots, lambda dot: ", ".join(_named(key, dot.cell[key]) for key in others))
        self.measures = list(dict.fromkeys(dot.measure for dot in dots))
        self.columns, cells = len(self.measures), len(self.titled)
        if self.columns == 1:
            self.columns = cells if cells <= 3 else math.ceil(math.sqrt(cells))
        names = 0 if along in _NUMERIC else len({dot.cell[along] for dot in dots})
        self.inches = min(30, max(PANEL_INCHES[0], NAME_INCHES * names))
        if self.inches > PANEL_INCHES[0]:
            self.columns = 1
        self.rows = math.ceil(cells * len(self.measures) / self.columns)

    def draw(self, figure: Any, inches: float) -> None:
        from matplotlib.lines import Line2D

        rules = {dot.legend: dot.rule for dot in self.dots}
        styles = dict(zip(rules, looks(list(rules.values())), strict=True))
        for number, ((title, own), measure) in enumerate(product(self.titled.items(), self.measures), 1):
            if shown := [dot for dot in own if dot.measure == measure]:
                axes = figure.add_subplot(self.rows, self.columns, number)
                _panel(axes, shown, self.along, styles)
                axes.set_title(printable(title), fontsize=9.5)
        # The space keeps matplotlib from hiding a name that starts with an underscore.
        handles = {" " + printable(legend): Line2D([], [], **look) for legend, look in styles.items()}
        if any(dot.estimate.sign for dot in self.dots):
            hollow = Line2D([], [], color="k", marker="o", mfc="none", ls="")
            handles[" hollow: some runs unfinished"] = hollow
        across = max(1, int(inches * 15) // (max(map(len, handles)) + 6))
        figure.legend(handles.values(), handles, loc="outside lower center", ncols=across, frameon=False)
        figure.suptitle(printable(self.caption), fontsize=9, wrap=True)


def _named(key: str, value: Any) -> str:
    return f"{SIZES[key]} = {value or 'any'}" if key in SIZES else str(value)


def _panel(axes: Any, dots: Sequence[Dot], along: str, styles: Mapping[str, dict[str, Any]]) -> None:
    numeric, measure, values = along in _NUMERIC, dots[0].measure, [dot.estimate.value for dot in dots]
    names = {name: x for x, name in enumerate(dict.fromkeys(dot.cell[along] for dot in dots))}
    for number, (legend, line) in enumerate(_grouped(dots, lambda dot: dot.legend).items()):
        line = sorted(line, key=lambda dot: dot.cell[along])
        # The rules stand a little apart, so that the bars of one name do not hide each other.
        aside = 0.5 * ((number + 0.5) / len(styles) - 0.5)
        xs = [dot.cell[along] if numeric else names[dot.cell[along]] + aside for dot in line]
        estimates, look = [dot.estimate for dot in line], styles[legend] | {"markersize": 4}
        bars = [[abs(end - each.value) for end in each.interval or (each.value,) * 2] for each in estimates]
        if not numeric:
            look["linestyle"] = "none"
        axes.errorbar(
            xs, [each.value for each in estimates], list(zip(*bars, strict=True)), capsize=2, **look
        )
        for x, each in zip(xs, estimates, strict=True):
            if each.sign:
                axes.plot(x, each.value, zorder=3, **look | {"markerfacecolor": "white", "markersize": 5})
    label = f"{along}, {SIZES[along]}" if along in SIZES else along
    if along == "parameter":
        label = PARAMETERS.get(dots[0].cell["family"].partition(" ")[0], "no parameter")
    elif numeric:
        axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    else:
        axes.set_xticks(range(len(names)), list(map(printable, names)), rotation=45, ha="right")
    axes.set(xlabel=label, ylabel=measure)
    if "%" in measure:
        axes.set(ylim=(-3, 3 + max(100, *values)))
        return
    axes.set(yscale="log")
    low, high = axes.get_ylim()  # The interval of a group of two files may span many powers of ten.
    low, high = axes.set_ylim(max(low, min(values) / 10), min(high, max(values) * 10))
    steps = range(1, 10) if high < 4 * low else (1, 2, 5) if high < 300 * low else (1,)
    plain_ticks(axes.yaxis, lambda value, _: f"{value:,.10g}", steps)


def _family(model: str) -> dict[str, Any]:
    """What follows the parameter, such as a truncation, stays with the family."""
    name, space, rest = model.partition(" ")
    family, _, parameter = name.partition(":")
    return {"family": family + space + rest, "parameter": float(parameter or 0)}


def _grouped(dots: Iterable[Dot], key: Callable[[Dot], T]) -> dict[T, list[Dot]]:
    groups: dict[T, list[Dot]] = {}
    for dot in dots:
        groups.setdefault(key(dot), []).append(dot)
    return groups
