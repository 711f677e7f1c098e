"""A report's plots: files proved against time, pairs fixed against n, and time against the baseline's."""

from collections.abc import Sequence
from typing import Any

from exactk.analysis.estimates import shifted_mean
from exactk.batch.report.contest import Contest, all_finished
from exactk.batch.report.runs import Run
from exactk.render.plots import GUIDE_COLOUR, looks, picture, plain_ticks
from exactk.runtime.text import printable

PANEL_INCHES = (4.0, 3.7)
SHORTEST_SECONDS = 1e-4  # A logarithmic axis has no zero.
# More points than this are drawn as pixels, which keeps a vector picture small.
VECTOR_POINTS = 1500


def contest_plots(contests: Sequence[Contest], ending: str) -> bytes:
    """A row of plots for each contest."""

    def draw(figure: Any) -> None:
        for contest, row in zip(contests, figure.subfigures(len(contests), squeeze=False)[:, 0], strict=True):
            _draw(contest, row)
            if len(contests) > 1:
                row.suptitle(printable(contest.title))

    (width, height), panels = PANEL_INCHES, max(len(_panels(contest)) for contest in contests)
    return picture(draw, "report", ending, max(width * panels, 6), height * len(contests))


def _panels(contest: Contest) -> list[Any]:
    if contest.question.prune_only:
        return [_pairs_fixed]
    if len(contest.columns) == 1:
        return [_proved, _pairs_fixed]
    return [_proved, _pairs_fixed, _against_baseline]


def _looks(contest: Contest) -> list[dict[str, Any]]:
    return looks(list(contest.rules.values()))


def _draw(contest: Contest, row: Any) -> None:
    from matplotlib.lines import Line2D

    panels = _panels(contest)
    for panel, axes in zip(panels, row.subplots(1, len(panels), squeeze=False)[0], strict=True):
        panel(axes, contest)
    handles = [Line2D([], [], **look) for look in _looks(contest)]
    # The space keeps matplotlib from hiding a name that starts with an underscore.
    names = [printable(f" {label} ({claim})") for label, claim in contest.claims.items()]
    if _against_baseline in panels and not all_finished(contest.runs):
        handles.append(Line2D([], [], color="black", marker="o", fillstyle="none", linestyle=""))
        names.append(" hollow: either run unproved")
    across = max(1, min(len(names), 45 * len(panels) // (max(map(len, names)) // 2 + 12)))
    row.legend(handles, names, loc="outside lower center", ncols=across, frameon=False)


def _proved(axes: Any, contest: Contest) -> None:
    low, high = _time_range(contest)
    files = len(contest.timed[contest.baseline])
    for look, runs in zip(_looks(contest), contest.timed.values(), strict=True):
        times = sorted(_time(run) for run in runs if run.finished)
        # A curve ends where its runs were cut short, since nothing is known beyond.
        end = max(map(_time, runs)) if len(times) < len(runs) else high
        counts = [*range(len(times) + 1), len(times)]
        axes.step([low, *times, end], counts, where="post", linewidth=1.8, **look | {"marker": ""})
    axes.axhline(files, color=GUIDE_COLOUR, linestyle=":", linewidth=1)
    axes.set(
        title="Files proved in a given time",
        xlabel="solving time",
        ylabel=f"files proved, of {files:,}",
    )
    axes.set(xscale="log", xlim=(low, high), ylim=(0, 1.04 * max(1, files)))
    axes.yaxis.get_major_locator().set_params(integer=True)
    plain_ticks(axes.xaxis, _seconds)


def _pairs_fixed(axes: Any, contest: Contest) -> None:
    sizes = []
    for look, runs in zip(_looks(contest), contest.columns.values(), strict=True):
        points = [(run.row["alternatives"], run.row["percent_fixed"]) for run in runs if run.measured]
        sizes += [n for n, _ in points]
        _scatter(axes, points, look)
    axes.set(
        title="Pairs fixed by pruning", xlabel="alternatives, n", ylabel="pairs fixed, %", ylim=(-4, 104)
    )
    axes.set(xlim=(min(sizes, default=1) / 1.6, max(sizes, default=10) * 1.6), xscale="log")
    plain_ticks(axes.xaxis, lambda n, _: f"{n:,g}", (1, 2, 5))


def _against_baseline(axes: Any, contest: Contest) -> None:
    span = _time_range(contest)
    baseline, *others = contest.timed.values()
    axes.plot(span, span, color=GUIDE_COLOUR, linewidth=1)
    for look, runs in zip(_looks(contest)[1:], others, strict=True):
        pairs = list(zip(baseline, runs, strict=True))
        for exact in (True, False):
            points = [(_time(a), _time(b)) for a, b in pairs if (a.finished and b.finished) == exact]
            _scatter(axes, points, look, hollow=not exact)
    if contest.baseline == "none":
        axes.set(title="Time with and without pruning", xlabel="without pruning", ylabel="with pruning")
    else:
        axes.set(title="Time against the baseline", xlabel=printable(contest.baseline), ylabel="other rules")
    axes.set(xscale="log", yscale="log", xlim=span, ylim=span)
    plain_ticks(axes.xaxis, _seconds)
    plain_ticks(axes.yaxis, _seconds)


def _scatter(
    axes: Any, points: Sequence[tuple[float, float]], look: dict[str, Any], hollow: bool = False
) -> None:
    many = len(points) > VECTOR_POINTS
    size = {"markersize": 2 if many else 4.5, "alpha": 0.75, "markeredgewidth": 1.0 if hollow else 0.0}
    if points:
        fill = "none" if hollow else "full"
        axes.plot(
            *zip(*points, strict=True), fillstyle=fill, rasterized=many, **size, **look | {"linestyle": ""}
        )


def _time(run: Run) -> float:
    return max(shifted_mean(run.times), SHORTEST_SECONDS)


def _time_range(contest: Contest) -> tuple[float, float]:
    """Over a factor of ten, so that it holds a tick."""
    times = [_time(run) for run in contest.runs] or [1.0]
    return min(times) / 1.6, max(max(times) * 1.6, min(times) * 8)


def _seconds(value: float, _: int) -> str:
    return f"{1000 * value:g} ms" if value < 1 else f"{value:,g} s"
