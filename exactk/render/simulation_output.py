"""A study's results as a table or a plot."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from exactk.prune.table import RULES
from exactk.render import tables
from exactk.render.plots import IMAGE_ENDINGS, checked_ending, looks, picture
from exactk.runtime.output import replace_file
from exactk.runtime.text import counted

Results = Sequence[dict[str, Any]]

TABLE_ENDINGS = (".txt", ".csv", ".md", ".tex")
SHORT = {"alternatives": "n = ", "votes": "m = "}


def caption(results: Results, direct: bool) -> str:
    first = results[0]
    text = f"Percent of pairs fixed ± standard error; k={first['k']}, {counted(first['samples'], 'sample')}"
    text += f", seed {first['seed']}"
    if first["truncate"]:
        text += f"; votes keep {first['truncate']} places, unranked {first['unranked']}"
    return text + "; one-pass rules before closure" * direct


def table(results: Results, direct: bool) -> tuple[list[str], list[list[str]]]:
    """A row for each cell of the grid, and a column for each rule."""
    rows: dict[tuple[str, ...], list[str]] = {}
    for result in results:
        mean, error = _estimate(result, direct)
        cell = tuple(str(result[key]) for key in ("model", "alternatives", "votes"))
        rows.setdefault(cell, []).append(f"{mean:.2f}" + ("" if error is None else f" ± {error:.2f}"))
    return ["model", "n", "m", *(rule for (rule,) in _grouped(results, ["rule"]))], [
        [*c, *row] for c, row in rows.items()
    ]


def write(path: str, results: Results, direct: bool) -> None:
    """Write what the path's ending asks for. CSV holds every key of every result, unrounded."""
    ending = checked_ending(path, TABLE_ENDINGS)
    if ending in IMAGE_ENDINGS:
        replace_file(path, _plot(ending, results, direct))
        return
    (header, rows), words = table(results, direct), caption(results, direct)
    if ending == ".csv":
        text = tables.to_csv(list(results[0]), [list(result.values()) for result in results])
    elif ending == ".md":
        text = f"{tables.markdown_text(words)}\n\n{tables.to_markdown(header, rows)}"
    elif ending == ".tex":
        text = f"% {tables.latex_text(words)}\n{tables.to_latex(header, rows)}"
    else:
        text = "\n".join([words, "", *tables.to_text(header, rows, left=0), ""])
    replace_file(path, text.encode())


def _estimate(result: dict[str, Any], direct: bool) -> tuple[float, float | None]:
    """The paper's uniform tables count the rules of one round before closure."""
    rule = RULES.get(result["rule"])
    suffix = "_direct" if direct and rule and rule.one_round else ""
    return result[f"mean_percent{suffix}"], result[f"standard_error{suffix}"]


def _grouped(results: Results, keys: Iterable[str]) -> dict[tuple[Any, ...], list[dict[str, Any]]]:
    groups: dict[tuple[Any, ...], list[dict[str, Any]]] = {}
    for result in results:
        groups.setdefault(tuple(result[key] for key in keys), []).append(result)
    return groups


def _family_and_parameter(model: str) -> dict[str, Any]:
    family, _, parameter = model.partition(":")
    return {"family": family, "parameter": float(parameter or 0)}


def _plot(ending: str, results: Results, direct: bool) -> bytes:
    """Along x runs whichever of n, m and the model takes the most values. The other two make the panels.

    Where a family of models has several parameters, those run along x, and each family has its panels.
    """
    results = [result | _family_and_parameter(result["model"]) for result in results]
    parameters = max(len(_grouped(own, ["parameter"])) for own in _grouped(results, ["family"]).values())
    sizes = {key: len(_grouped(results, [key])) for key in ("alternatives", "votes", "model")}
    along = max(sizes, key=sizes.__getitem__)
    others = [key for key in sizes if key != along]
    if along == "model" and parameters > 1:
        along, others = "parameter", ["family", *others]
    panels = _grouped(results, others)
    columns = len(panels) if len(panels) <= 3 else math.ceil(math.sqrt(len(panels)))
    rows = math.ceil(len(panels) / columns)

    def draw(figure: Any) -> None:
        for number, (values, panel) in enumerate(panels.items(), 1):
            axes = figure.add_subplot(rows, columns, number)
            lines = {rule: line for (rule,), line in _grouped(panel, ["rule"]).items()}
            for (rule, line), look in zip(lines.items(), looks(list(lines)), strict=True):
                line = line if along == "model" else sorted(line, key=lambda result: result[along])
                means, errors = zip(*(_estimate(result, direct) for result in line), strict=True)
                axes.errorbar(
                    [result[along] for result in line],
                    means,
                    [error or 0 for error in errors],
                    label=rule,
                    **look | {"linestyle": "none"} if along == "model" else look,
                    markersize=4,
                    capsize=2,
                )
            if along == "model":
                axes.tick_params(axis="x", labelrotation=30)
            elif along != "parameter":
                axes.locator_params(axis="x", integer=True, min_n_ticks=1)
            named = (f"{SHORT.get(key, '')}{value}" for key, value in zip(others, values, strict=True))
            axes.set(xlabel=along, ylabel="% of pairs", ylim=(-3, max(103, axes.get_ylim()[1])))
            axes.set_title(", ".join(named), fontsize=10)
        figure.legend(*axes.get_legend_handles_labels(), loc="outside right center", frameon=False)
        figure.suptitle(caption(results, direct), fontsize=9, wrap=True)

    return picture(draw, "study", ending, max(7.5, 3.4 * columns + 1.6), 3.0 * rows + 1.2)
