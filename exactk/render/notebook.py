"""A result as a notebook shows it, and as a data frame."""

from typing import TYPE_CHECKING, Any

from exactk.render.pages import page
from exactk.render.ranking_table import notes, ranking_table
from exactk.runtime.errors import InputError
from exactk.runtime.text import counted

if TYPE_CHECKING:
    from exactk.solving.result import Result

MOST_ROWS = 60


def frame(result: "Result", name_votes: bool) -> Any:
    try:
        import pandas
    except ImportError as error:
        raise InputError("to_frame needs pandas; install it, or use to_dict") from error
    table = ranking_table({None: result}, name_votes)
    return pandas.DataFrame(table.rows, columns=table.header).set_index("place")


def html(result: "Result") -> str:
    table = ranking_table({None: result})
    verdict, *remarks = notes(table, {None: result}, getattr(result, "seats", None))
    if stability := getattr(result, "stability", None):
        remarks.append(f"{stability['proved']:,} of {counted(stability['resamples'], 'resample')} done.")
    return page("notebook.html", verdict=verdict, table=table, remarks=remarks, most=MOST_ROWS)
