"""The set-up and the palette that all plots share."""

import warnings
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from io import BytesIO
from typing import Any

from exactk.prune.table import BACKBONE, RULES, strongest
from exactk.runtime.errors import import_extra, warn
from exactk.runtime.output import ending_of
from exactk.runtime.text import listing

IMAGE_ENDINGS = (".pdf", ".png", ".svg")
# Okabe and Ito's colours and then Tol's, which colour-blind readers can tell apart. No pruning is grey.
COLOURS = (
    *("#555555", "#E69F00", "#009E73", "#0072B2", "#D55E00", "#CC79A7", "#56B4E9", "#000000"),
    *("#332288", "#999933", "#882255", "#44AA99", "#DDCC77", "#117733", "#AA4499", "#CC6677"),
)
MARKERS, LINES = "osD^vP<>h", ("-", "--", ":", "-.")
GUIDE_COLOUR, OPEN_COLOUR = "#999999", "#dddddd"
# For what comes in steps, such as rounds.
RAMP = "viridis"
# No text is read as mathtext or TeX.
_STYLE = {
    "text.parse_math": False,
    "text.usetex": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "figure.constrained_layout.wspace": 0.06,
    "font.size": 9.5,
    "pdf.fonttype": 42,
}


def checked_ending(path: str, other_endings: Sequence[str]) -> str:
    """The path's ending, once it is known that such a file can be made."""
    if (ending := ending_of(path, (*other_endings, *IMAGE_ENDINGS))) in IMAGE_ENDINGS:
        import_extra("matplotlib", "plot", "a plot")
    return ending


def picture(
    draw: Callable[[Any], None],
    command: str,
    ending: str,
    width: float,
    height: float,
    *,
    dpi: int = 130,
    text: str = "",
) -> bytes:
    """What ``draw`` puts on a figure of so many inches, marked with the command that wrote it.

    ``text`` is what it shows of the user's own, for which fonts must be found.
    """
    matplotlib = import_extra("matplotlib", "plot", "a plot")
    from matplotlib.figure import Figure

    with matplotlib.rc_context(_STYLE | _fonts(text, ending)), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure, image = Figure(figsize=(width, height), layout="constrained"), BytesIO()
        draw(figure)
        figure.savefig(
            image, format=ending[1:], dpi=dpi, metadata={"Creator": f"Written by exactk {command}"}
        )
    return image.getvalue()


def _fonts(text: str, ending: str) -> dict[str, Any]:
    """The usual font, and after it those on this machine that have the characters which it lacks."""
    from matplotlib import font_manager

    def lacking(path: str, chars: set[str]) -> set[str]:
        with suppress(OSError, RuntimeError):
            font = font_manager.get_font(path)
            return {char for char in chars if not font.get_char_index(ord(char))}
        return chars

    families = ["sans-serif"]
    missing = lacking(font_manager.findfont(font_manager.FontProperties()), set("".join(text.split())))
    for font in sorted(
        font_manager.fontManager.ttflist, key=lambda font: ("Sans" not in font.name, font.name)
    ):
        # Last Resort has a box for every character.
        usable = missing and (font.style, font.weight) == ("normal", 400) and "Last Resort" not in font.name
        if usable and (left := lacking(font.fname, missing)) != missing:
            families, missing = [*families, font.name], left
    if missing and ending != ".svg":
        warn(
            f"matplotlib knows no font with {listing(sorted(missing), 3)}, so the plot has boxes for them; "
            "write .svg, which uses the fonts of whoever opens it"
        )
    return {"font.family": families} | ({"svg.fonttype": "none"} if missing else {})


def plain_ticks(axis: Any, formatter: Any, multiples: Sequence[int] = (1,)) -> None:
    """A logarithmic axis labels itself with mathtext, which is switched off for the sake of users' text."""
    axis.get_major_locator().set_params(subs=multiples)
    axis.set_major_formatter(formatter)
    axis.set_minor_formatter(lambda *_: "")


def colour_of(rule: str) -> str:
    """The same in every plot. The rules that are plotted most have the clearest, and a chain has any."""
    return COLOURS[_number_of(rule) % len(COLOURS)]


def looks(rules: Sequence[str]) -> list[dict[str, Any]]:
    """For the series of one plot. Those that share a colour differ in their markers and lines."""
    colours, found = list(map(colour_of, rules)), []
    for i, rule in enumerate(rules):
        again = colours[:i].count(colours[i])
        marker, line = MARKERS[(_number_of(rule) + again) % len(MARKERS)], LINES[again % len(LINES)]
        found.append({"color": colours[i], "marker": marker, "linestyle": line})
    return found


def _number_of(rule: str) -> int:
    usual = sorted(
        RULES.values(), key=lambda each: (not each.compared, bool(each.ks) and each.studied is None)
    )
    names = [each.name for each in usual]
    for place, name in ((3, strongest(3, every_median=False).name), (COLOURS.index("#000000"), BACKBONE)):
        names.insert(place, names.pop(names.index(name)))
    if rule in names:
        return names.index(rule)
    return 1 + zlib.crc32(rule.encode(errors="replace")) % (len(COLOURS) - 1)
