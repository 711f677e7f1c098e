"""What a result's own methods give: a file, a data frame, and a table in a notebook."""

from dataclasses import replace
from typing import Any

from exactk.analysis.explanation import Explanation
from exactk.render import explanation, ranking_table
from exactk.render.document import Document, Section, html
from exactk.render.plots import checked_ending
from exactk.runtime.errors import InputError
from exactk.runtime.output import Outputs, ending_of
from exactk.runtime.text import counted
from exactk.solving.options import naming_keywords
from exactk.solving.result import Result

MOST_ROWS = 60


def write(result: Result, path: str, title: str, name_votes: bool) -> None:
    with naming_keywords():
        if isinstance(result, Explanation):
            ending = checked_ending(path, explanation.ENDINGS)
            content = explanation.content(result, [], ending, name_votes, title)
            Outputs([(path, "an explanation")]).write(path, content)
        else:
            ending = ending_of(path, ranking_table.ENDINGS)
            content = ranking_table.content({None: result}, ending, name_votes, title=title)
            Outputs([(path, "a ranking")]).write(path, content)


def frame(result: Result, name_votes: bool) -> Any:
    try:
        import pandas
    except ImportError as error:
        raise InputError("to_frame needs pandas; install it, or use to_dict") from error
    table = ranking_table.ranking_table({None: result}, name_votes)
    return pandas.DataFrame(table.rows, columns=table.plain.header).set_index("place")


def notebook_table(result: Result) -> str:
    table = ranking_table.ranking_table({None: result})
    verdict, *notes = ranking_table.notes(table, {None: result})
    if (more := len(table.rows) - MOST_ROWS) > 0:
        notes.insert(0, f"There are {more:,} more, which to_frame() has.")
    if isinstance(result, Explanation) and (stability := result.stability):
        notes.append(f"{stability['proved']:,} of {counted(stability['resamples'], 'resample')} done.")
    shown = replace(table, rows=table.rows[:MOST_ROWS]).plain
    return html.content(Document("notebook", [Section("", [verdict], shown, notes)])).decode()
