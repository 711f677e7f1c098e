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
_SIZES = {"alternatives": "n", "votes": "m"}
PANEL_INCHES = (3.1, 2.7)


class Dot(NamedTuple):
    # Its model, alternatives and votes, or else the one name of its group.
    cell: Mapping[str, Any]
    rule: str
    legend: str
    # The label of the y axis. A percentage has a linear one, and all else a logarithmic one.
    measure: str
    estimate: Estimate


def grid_plot(figures: Sequence[tuple[str, Sequence[Dot]]], command: str, ending: str) -> bytes:
    """Each caption with its points, one below the other."""
    grids = [_Grid(*each) for each in figures]
    width = max(6.0, *(PANEL_INCHES[0] * grid.columns for grid in grids))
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

    def __init__(self, caption: str, points: Sequence[Dot]) -> None:
        keys = sorted(points[0].cell, key=lambda key: key not in _SIZES)
        along = max(keys, key=lambda key: len({point.cell[key] for point in points}))
        others = [key for key in keys if key != along]
        if along == "model":
            split = [point._replace(cell={**point.cell, **_family(point.cell["model"])}) for point in points]
            families = _grouped(split, lambda point: point.cell["family"]).values()
            if any(len({point.cell["parameter"] for point in own}) > 1 for own in families):
                points, along, others = split, "parameter", ["family", *others]
        self.caption, self.points, self.along = caption, points, along
        self.titled = _grouped(
            points, lambda point: ", ".join(_named(key, point.cell[key]) for key in others)
        )
        self.measures = list(dict.fromkeys(point.measure for point in points))
        self.columns, cells = len(self.measures), len(self.titled)
        if self.columns == 1:
            self.columns = cells if cells <= 3 else math.ceil(math.sqrt(cells))
        self.rows = math.ceil(cells * len(self.measures) / self.columns)

    def draw(self, figure: Any, inches: float) -> None:
        from matplotlib.lines import Line2D

        rules = {point.legend: point.rule for point in self.points}
        styles = dict(zip(rules, looks(list(rules.values())), strict=True))
        for number, ((title, own), measure) in enumerate(product(self.titled.items(), self.measures), 1):
            if shown := [point for point in own if point.measure == measure]:
                axes = figure.add_subplot(self.rows, self.columns, number)
                _panel(axes, shown, self.along, styles)
                axes.set_title(printable(title), fontsize=9.5)
        # The space keeps matplotlib from hiding a name that starts with an underscore.
        handles = {" " + printable(legend): Line2D([], [], **look) for legend, look in styles.items()}
        if any(point.estimate.sign for point in self.points):
            handles[" hollow: some runs unfinished"] = Line2D(
                [], [], color="k", marker="o", mfc="none", ls=""
            )
        across = max(1, int(inches * 15) // (max(map(len, handles)) + 6))
        figure.legend(handles.values(), handles, loc="outside lower center", ncols=across, frameon=False)
        figure.suptitle(printable(self.caption), fontsize=9, wrap=True)


def _named(key: str, value: Any) -> str:
    return f"{_SIZES[key]} = {value or 'any'}" if key in _SIZES else str(value)


def _panel(axes: Any, points: Sequence[Dot], along: str, styles: Mapping[str, dict[str, Any]]) -> None:
    numeric, measure = along in (*_SIZES, "parameter"), points[0].measure
    for legend, line in _grouped(points, lambda point: point.legend).items():
        line = sorted(line, key=lambda point: point.cell[along]) if numeric else line
        xs = [point.cell[along] if numeric else printable(point.cell[along]) for point in line]
        estimates, look = [point.estimate for point in line], styles[legend] | {"markersize": 4}
        bars = [[abs(end - each.value) for end in each.interval or (each.value,) * 2] for each in estimates]
        look |= {} if numeric else {"linestyle": "none"}
        axes.errorbar(
            xs, [each.value for each in estimates], list(zip(*bars, strict=True)), capsize=2, **look
        )
        for x, each in zip(xs, estimates, strict=True):
            if each.sign:
                axes.plot(x, each.value, zorder=3, **look | {"markerfacecolor": "white", "markersize": 6})
    label = f"{along}, {_SIZES[along]}" if along in _SIZES else along
    if along == "parameter":
        label = PARAMETERS.get(points[0].cell["family"].partition(" ")[0], "no parameter")
    elif numeric:
        axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    else:
        axes.tick_params(axis="x", labelrotation=30)
    axes.set(xlabel=label, ylabel=measure)
    if "%" in measure:
        axes.set(ylim=(-3, 3 + max(100, *(point.estimate.value for point in points))))
    else:
        axes.set(yscale="log")
        low, high = axes.get_ylim()
        steps = range(1, 10) if high < 4 * low else (1, 2, 5) if high < 100 * low else (1,)
        plain_ticks(axes.yaxis, lambda value, _: f"{value:,g}", steps)


def _family(model: str) -> dict[str, Any]:
    """What follows the parameter, such as a truncation, stays with the family."""
    name, space, rest = model.partition(" ")
    family, _, parameter = name.partition(":")
    return {"family": family + space + rest, "parameter": float(parameter or 0)}


def _grouped(points: Iterable[Dot], key: Callable[[Dot], T]) -> dict[T, list[Dot]]:
    groups: dict[T, list[Dot]] = {}
    for point in points:
        groups.setdefault(key(point), []).append(point)
    return groups
