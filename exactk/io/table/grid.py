"""The grid layout: the cells hold ranks. It is only guessed where the numbers can be nothing else."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from exactk.io import levels
from exactk.io.faults import Fault, listed, quoted
from exactk.io.table import guesses, numeric, words
from exactk.io.table.advice import Doubt, Remedy
from exactk.io.table.column import Column, span
from exactk.io.table.fit import NEARLY_ALL, Fit, rankings_among
from exactk.io.table.sheet import Sheet
from exactk.runtime.errors import InputError
from exactk.runtime.text import counted


def fits(sheet: Sheet) -> list[Fit]:
    """The best choice of columns in each orientation that is open."""
    votes_in = sheet.options.votes_in
    found = [] if votes_in == "columns" else [_best_fit(sheet)]
    if votes_in == "rows" or (
        found and found[0].is_grid and not found[0].scale and (sheet.count or _is_settled(found[0]))
    ):
        return found
    turned = numeric.turned(sheet, numeric.vote_columns(sheet)) if votes_in or sheet.load_all() else None
    return [*found, _best_fit(turned)] if turned else found


def _is_settled(fit: Fit) -> bool:
    """Whether a column of counts, or more rows than any rank, rules out votes in columns."""
    counts = any(c.says(words.COUNT) and c.is_numeric and c not in fit.used for c in fit.sheet.columns)
    return counts or len(fit.ranks) > 500


def _best_fit(sheet: Sheet) -> Fit:
    """A heading such as Time or Weight may name an alternative, so the ranks decide whether it is one."""
    columns = [column for column in sheet.columns if numeric.holds_numbers(sheet, column)]
    if sheet.picked or not columns:
        return Fit(sheet, columns)
    plain = [c for c in columns if not words.is_aside(c.heading) and not _is_index(sheet, c)]
    question = _question(sheet, columns)
    core = set(question or (plain if sheet.origin else _trimmed(plain, len(columns))))
    doubtful = [c for c in columns if c not in core and c.filled and _in_range(c, len(columns))][:6]
    choices = {
        extra: Fit(sheet, [c for c in columns if c in core or c in extra])
        for size in range(len(doubtful) + 1)
        for extra in combinations(doubtful, size)
    }
    taken, best = max(choices.items(), key=lambda choice: choice[1].valid)
    if not best.is_grid:
        return Fit(sheet, question or plain)
    for column in [] if question else doubtful:
        other = choices[tuple(c for c in doubtful if c in taken or c is column)]
        leads = column.index == 0 and column.says(words.COUNT, words.IDENTIFIER)
        if other is not best and not leads and other.valid == best.valid and other.strict >= best.strict > 0:
            best.doubt = column
    return best


def _trimmed(columns: list[Column], width: int) -> list[Column]:
    """Without the columns at either end whose numbers are too large for ranks."""
    inside = [c.index for c in columns if c.filled and _in_range(c, width)]
    return [c for c in columns if not (inside and c.filled) or inside[0] <= c.index <= inside[-1]]


def _intruder(fit: Fit) -> Column | None:
    """A column of small numbers beside true rankings, which makes each look like one with a tie."""
    if fit.sheet.picked or fit.strict >= 0.5 or len(fit.ranks) < 2 or len(fit.used) < 3:
        return None
    ends = fit.used[0], fit.used[-1]
    return next((c for c in ends if all(c.cells) and fit.without(c).strict >= NEARLY_ALL), None)


def _is_index(sheet: Sheet, column: Column) -> bool:
    if column.counts_up and len(column.cells) > len(sheet.columns) and not sheet.origin:
        return True
    return column.index == 0 and bool(sheet.header) and (column.counts_up or not column.heading)


def _in_range(column: Column, width: int) -> bool:
    return 2 * sum(1 <= number <= width for number in column.numbers) >= len(column.numbers)


def _question(sheet: Sheet, columns: Sequence[Column]) -> list[Column]:
    """The columns of the one ranking question, in a survey whose headings repeat their question."""
    groups: dict[str, list[Column]] = {}
    for column in columns:
        groups.setdefault(words.question(column.heading)[0], []).append(column)
    groups.pop("", None)
    ranked = {
        stem: group for stem, group in groups.items() if (fit := Fit(sheet, group)).is_grid and fit.orders
    }
    if len(ranked) > 1 and not sheet.origin:
        raise _separate(list(ranked.values()), list(ranked))
    whole = Fit(sheet, list(columns))
    return next(
        (group for group in ranked.values() if len(group) == len(columns) or whole.strict < NEARLY_ALL), []
    )


def _separate(groups: Sequence[Sequence[Column]], titles: Sequence[str] = ()) -> Doubt:
    titles = titles or [f"{group[0].label} … {group[-1].label}" for group in groups]
    remedies = (Remedy({"columns": [span(group)]}) for group in groups)
    return Doubt(f"{listed(titles)} are separate rankings", *remedies)


def _one_ranking(sheet: Sheet, fit: Fit) -> Fit:
    """Stop if the numbers hold two rankings, and leave out tick boxes that stand beside one."""
    near = Fit(sheet, [c for c in fit.used if min(c.numbers, default=0) <= len(fit.used)])
    if sheet.options.layout is None and not fit.is_grid and near.exact >= NEARLY_ALL and near.orders:
        fit = near  # without columns, amid the ranks, whose numbers are all too large
    columns = [c for c in sheet.columns if c in fit.used or (c.is_numeric and not c.is_known)]
    if fit.exact >= NEARLY_ALL and fit.orders and len(columns) < len(fit.used) + 2:
        return fit
    groups = rankings_among(sheet, columns)
    is_whole = fit.exact >= NEARLY_ALL and fit.orders
    if is_whole:  # Two columns may rank each other by chance, and then a warning is enough.
        groups = [fit.used, *(group for group in groups if len(group) > 2 and not {*group} & {*fit.used})]
    if len(groups) > 1 and (len(fit.ranks) > 4 or min(map(len, groups)) > 2):
        raise _separate(sorted(groups, key=lambda group: group[0].index))
    ticks = [column for column in fit.used if groups and column not in groups[0]]
    if not is_whole and len(ticks) > 1 and all(set(c.numbers) <= {0, 1} and len(c.keys) for c in ticks):
        if not all(words.question(column.heading)[0] for column in ticks):
            sheet.votes.warnings.append(
                f"{listed([c.label for c in ticks])} look like tick boxes, and are set aside; "
                f"give --columns {span(fit.used)} if they are alternatives"
            )
        return Fit(sheet, groups[0])
    return fit


def _question_intruder(fit: Fit) -> None:
    """A column of counts passes for an alternative that ties with another in every vote."""
    if not fit.sheet.picked and len(fit.ranks) > 4 and (column := fit.misfit):
        number = column.index + 1
        remedy = f"give --count-column {number} if it holds counts, or --ignore-column {number}"
        fit.sheet.votes.warnings.append(
            f"{quoted(column.label)} is read as an alternative, but the ranks fit better without it; "
            + ("remove its row if it is none" if fit.sheet.origin else remedy)
        )


def read(sheet: Sheet) -> None:
    guessed = sheet.options.layout is None
    found = fits(sheet)
    if not sheet.picked and not any(fit.sheet.origin and fit.is_grid and not fit.only_dense for fit in found):
        found = [fit if fit.sheet.origin else _one_ranking(sheet, fit) for fit in found]
    fit = _chosen(sheet, found)
    if doubt := fit.doubt or _intruder(fit):
        problem = f"{quoted(doubt.label)} may or may not be an alternative"
        among = [c for c in fit.sheet.columns if c in fit.used or c is doubt]
        if guessed and fit.sheet.origin:
            raise InputError(f"{problem}; remove its row, or give --layout grid if it is one")
        if guessed or (fit.doubt and not fit.sheet.origin):
            raise Doubt(
                problem,
                Remedy({"count_column": str(doubt.index + 1)}, "if it holds counts"),
                Remedy(sheet.ignoring(doubt), "to set it aside"),
                Remedy({"columns": [span(among)]}, "if it is one"),
            )
        fit = Fit(fit.sheet, among)
        sheet.votes.warnings.append(f"{quoted(doubt.label)} is read as an alternative; check that it is one")
    else:
        _question_intruder(fit)
    if guessed and fit.only_dense and fit.strict == 0 and fit.orders:
        sheet.votes.warnings.append(
            "every vote has ties; if these are ratings and the highest is best, give --layout scores"
        )
    votes, total, invalid, line = sheet.votes, 0, 0, 0
    for block, ranks, weights in numeric.rows_of(fit.sheet, fit.used, "grid"):
        block_levels, valid = levels.from_ranks(ranks)
        votes.add(block_levels, weights)
        if not invalid and not valid.all():
            line = block.locate(int(valid.argmin()))
        total, invalid = total + len(valid), invalid + int((~valid).sum())
    if guessed and invalid > (1 - NEARLY_ALL) * total + 1e-9:
        raise Fault(
            f"this and {counted(invalid - 1, 'more row')} are not rankings; give --layout grid if 1 is best, "
            "or --layout scores if the highest number is",
            line,
        )
    if invalid:
        votes.warnings.append(gaps_warning(invalid, line))


def gaps_warning(votes: int, line: int = 0) -> str:
    first = f" (first at line {line})" if line else ""
    return f"the ranks of {counted(votes, 'vote')} skip a place{first}; they are read in order, lowest first"


def _chosen(sheet: Sheet, found: Sequence[Fit]) -> Fit:
    guessed = sheet.options.layout is None
    either = [Remedy({"votes_in": way}, f"if each {way[:-1]} is a vote") for way in ("rows", "columns")]
    good = [fit for fit in found if fit.is_grid and fit.scale is None]
    good = [fit for fit in good if not fit.only_dense] or good
    good = [fit for fit in good if fit.is_named or fit.strict >= NEARLY_ALL] or good
    if guessed and good and not any(fit.is_named for fit in good):
        raise Doubt(
            "nothing names the alternatives, so the numbers could be ranks or alternatives",
            Remedy({"layout": "grid"}, "for ranks"),
            Remedy({"layout": "ballots"}, "for alternatives"),
        )
    if len(good) > 1:
        raise Doubt("both rows and columns are rankings", *either)
    if good:
        return good[0]
    usable = [fit for fit in found if fit.used]
    if not usable:
        raise InputError("no column holds ranks; check --layout, --header-rows and --separator")
    best = max(
        usable, key=lambda fit: 0 if fit.sheet.origin and (fit.scale or not fit.is_named) else fit.valid
    )
    if guessed and best.is_grid:
        problem = f"the numbers could be ratings from 1 to {best.scale:g}, or ranks"
        raise Doubt(problem, *guesses.remedies(sheet, usable))
    if guessed:
        line = None
        if best.valid > 0.5 and not best.sheet.origin:
            ranks = np.array([column.array for column in best.used]).T
            line = best.sheet.sample.locate(int(levels.are_rankings(ranks).argmin()))
        problem = "the numbers are not rankings, by row or by column"
        raise Doubt(problem, *guesses.remedies(sheet, usable), line=line)
    if best.sheet.origin and len(usable) > 1:
        raise Doubt("neither rows nor columns are all rankings", *either)
    return best
