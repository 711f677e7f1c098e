"""A result as a notebook shows it."""

from typing import TYPE_CHECKING, Any

from exactk.render.pages import page
from exactk.runtime.text import counted

if TYPE_CHECKING:
    from exactk.solving.result import Result

MOST_ROWS = 60


def table(result: "Result", rows: list[dict[str, Any]]) -> str:
    verdict = (
        "Proved optimal"
        if result.status == "optimal"
        else f"NOT PROVED, with lower bound {result.lower_bound}"
    )
    verdict += f": {result.problem['k']}-wise distance {result.distance}."
    verdict += " Other rankings are as good." * (result.unique is False)
    if stability := getattr(result, "stability", None):
        verdict += f" {stability['proved']:,} of {counted(stability['resamples'], 'resample')} done."
    return page("notebook.html", verdict=verdict, rows=rows, most=MOST_ROWS)
