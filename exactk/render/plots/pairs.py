"""Pictures of the pairs that rules fixed: a matrix, or a Hasse diagram for Graphviz."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from exactk.analysis.pruning import Pruning
from exactk.analysis.survey import fullest
from exactk.core.precedences import Guarantee, Precedences
from exactk.prune.statements import ForbiddenNeighbours
from exactk.render.plots import OPEN_COLOUR, RAMP, colour_of, picture
from exactk.render.text.pruning import holds_in
from exactk.runtime.arrays import Array
from exactk.runtime.errors import InputError
from exactk.runtime.text import printable

MOST_LABELS = 60
MOST_SHADES = 10
LABEL_LENGTH = 24


def hasse_diagram(pruning: Pruning) -> bytes:
    """An arrow for each fixed pair that no third alternative is known to stand between."""
    if not isinstance(pruning.found, Precedences):
        raise InputError(f"{pruning.rule} gives no order, so it has no Hasse diagram; plot it to a .png")
    profile, before = pruning.found.profile, pruning.marked.astype(np.float32)
    caption = f"{pruning.rule}: true of {holds_in(pruning.guarantee)}"
    lines = [
        f"label={_quoted(caption)};",
        "node [shape=box];",
        *(f"a{a} [label={_quoted(name)}];" for a, name in enumerate(profile.names)),
        *(f"a{a} -> a{b};" for a, b in np.argwhere(pruning.marked & (before @ before == 0)).tolist()),
    ]
    return ("digraph precedences {\n" + "".join(f"  {line}\n" for line in lines) + "}\n").encode()


def pair_plot(prunings: Sequence[Pruning], ending: str) -> bytes:
    """Colour the cell in row x and column y by what first put x before y."""
    title, layers = _layers(prunings)
    names, fixed = prunings[0].job.tally.profile.names, np.any([marked for _, marked in layers], axis=0)
    n, order = len(names), np.argsort(fixed.sum(axis=0) - fixed.sum(axis=1), kind="stable")
    side = min(11.0, max(4.5, 2.5 + 0.15 * n))

    def draw(figure: Any) -> None:
        from matplotlib import colormaps, colors, patches

        shades = colormaps[RAMP](np.linspace(0.05, 0.92, len(layers)))
        if {label for label, _ in layers} <= {"demanded", *(pruning.rule for pruning in prunings)}:
            shades = colors.to_rgba_array(
                [colour_of("none" if each == "demanded" else each) for each, _ in layers]
            )
        image = np.ones((n, n, 4))
        image[~(fixed | fixed.T | np.eye(n, dtype=np.bool_))] = colors.to_rgba(OPEN_COLOUR)
        for (_, marked), shade in reversed(list(zip(layers, shades, strict=True))):
            image[marked] = shade
        axes = figure.add_subplot()
        axes.grid(False)
        axes.imshow(image[np.ix_(order, order)], interpolation="nearest", extent=(0.5, n + 0.5, n + 0.5, 0.5))
        if n <= MOST_LABELS:
            labels = [_shortened(printable(names[a])) for a in order]
            rotation = 90 if max(map(len, labels)) > 2 else 0
            axes.set_xticks(range(1, n + 1), labels, rotation=rotation, fontsize=8)
            axes.set_yticks(range(1, n + 1), labels, fontsize=8)
        axes.set_title(title, fontsize=10)
        keys = [*zip((label for label, _ in layers), shades, strict=True), ("open", OPEN_COLOUR)]
        handles = [patches.Patch(color=shade, label=label) for label, shade in keys]
        figure.legend(handles=handles, loc="outside right center", frameon=False, fontsize=9)

    text = "".join(map(printable, names)) if n <= MOST_LABELS else ""
    return picture(draw, "prune", ending, side + 2.2, side, text=text)


def _layers(prunings: Sequence[Pruning]) -> tuple[str, list[tuple[str, Array]]]:
    """A title, and the pairs of each colour. Only rules that hold in every median may share a picture."""
    orders = [p for p in prunings if isinstance(p.found, Precedences) and p.guarantee == Guarantee.EVERY]
    shown = fullest(prunings)
    known, demanded = shown.found, shown.job.known.relation > 0
    if isinstance(known, ForbiddenNeighbours):
        return "In no median is the row immediately before the column", [(shown.rule, known.marked)]
    if not isinstance(known, Precedences):
        return "Each cell alone: the row precedes the column in some median", [(shown.rule, known.marked)]
    title = f"The row precedes the column in {holds_in(shown.guarantee)}"
    layers, seen = [("demanded", demanded)], demanded
    if len(orders) > 1:
        for pruning in sorted(orders, key=lambda pruning: len(pruning.found)):
            layers.append((pruning.rule, pruning.marked & ~seen))
            seen = seen | pruning.marked
    elif known.round_of is not None:
        for turn, rule in enumerate(known.round_rules[:MOST_SHADES], 1):
            if turn == MOST_SHADES and known.rounds > turn:
                layers.append((f"rounds {turn} to {known.rounds}", shown.marked & (known.round_of >= turn)))
            else:
                layers.append((f"{rule}, round {turn}", shown.marked & (known.round_of == turn)))
    return title, [layer for layer in layers if layer[1].any()] or [(shown.rule, shown.marked)]


def _shortened(name: str) -> str:
    return name if len(name) <= LABEL_LENGTH else name[: LABEL_LENGTH - 1] + "…"


def _quoted(text: str) -> str:
    """Graphviz reads backslash escapes and HTML entities in a label."""
    return '"' + printable(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'
