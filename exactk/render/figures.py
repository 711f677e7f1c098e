"""What the plots of pairs and of studies share: checking a path early, and saving a figure."""

import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import BytesIO
from typing import Any

from exactk.runtime.errors import InputError, import_extra
from exactk.runtime.output import replace_file

IMAGE_ENDINGS = (".png", ".svg", ".pdf")


def check_output(path: str, other_endings: Sequence[str]) -> str:
    """The path's ending. Whatever would stop the writing should fail before a long run, not after."""
    ending = os.path.splitext(path)[1].lower()
    if ending not in (endings := (*other_endings, *IMAGE_ENDINGS)):
        raise InputError(f"{path}: the ending must say what to write; use {', '.join(endings)}")
    if not os.path.isdir(os.path.dirname(path) or "."):
        raise InputError(f"{path}: there is no such folder; create it first")
    if ending in IMAGE_ENDINGS:
        import_extra("matplotlib", "plot", "a plot")
    return ending


@contextmanager
def figure_at(path: str, width: float, height: float) -> Iterator[Any]:
    """A figure to draw on, which is then saved. No text in it is read as mathtext or TeX."""
    matplotlib = import_extra("matplotlib", "plot", "a plot")
    from matplotlib.figure import Figure

    with matplotlib.rc_context({"text.parse_math": False, "text.usetex": False}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure, image = Figure(figsize=(width, height), layout="constrained"), BytesIO()
        yield figure
        figure.savefig(image, format=os.path.splitext(path)[1][1:].lower(), dpi=150)
    replace_file(path, image.getvalue())
