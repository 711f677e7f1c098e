"""``exactk explain``"""

from contextlib import nullcontext
from typing import Any

import click

from exactk.analysis.explaining import SECONDS, Questions, read_and_explain
from exactk.cli import options
from exactk.cli.files import Faults, checked_outputs, force_option, paths_argument
from exactk.cli.progress import Display
from exactk.cli.reading import reading_flags, reading_options
from exactk.cli.terminal import complain, say, say_json
from exactk.core.profile import Profile
from exactk.io import read
from exactk.render.explanation import ENDINGS, PROOF, content, describe
from exactk.render.plots import checked_ending
from exactk.runtime.errors import Interrupted
from exactk.runtime.text import command_line
from exactk.solving.options import SolveOptions

PAGE_RESAMPLES = 1000
_WHOLE = click.IntRange(min=0)


@click.command("explain")
@paths_argument("files", "FILE...")
@click.option(
    "--top",
    type=options.POSITIVE,
    metavar="N",
    help="For N seats: who is in, and how close the last one was.",
)
@options.rivals(SolveOptions.rivals)
@click.option("--why", nargs=2, metavar="A B", help="Why one stands before the other, and by how much.")
@click.option(
    "--resamples",
    type=_WHOLE,
    metavar="N",
    help=f"For the bootstrap.  [default: 0, or {PAGE_RESAMPLES} with --out]",
)
@click.option("--seed", type=_WHOLE, default=0, show_default=True, metavar="S", help="For the bootstrap.")
@click.option(
    "--out",
    "outs",
    multiple=True,
    metavar="FILE",
    help="Write a page (.html, .md), a table (.csv) or a plot (.png, .svg, .pdf). Repeatable.",
)
@click.option("--title", default="", metavar="TEXT", help="A heading for the page and the plot.")
@options.name_votes
@force_option
@options.k
@options.tie_order
@options.time_limit(SECONDS, "For all the work; inf for none. What is not settled by then is left open.")
@options.workers
@options.before
@options.unranked
@options.as_json
@reading_options
def command(
    files: tuple[str, ...],
    why: tuple[str, str] | None,
    resamples: int | None,
    seed: int,
    outs: tuple[str, ...],
    title: str,
    name_votes: bool,
    force: bool,
    as_json: bool,
    reading: dict[str, Any],
    **settings: Any,
) -> None:
    """Solve FILE, and say why the ranking is as it is, how close it was, and how stable."""
    chosen, interrupted = SolveOptions(**settings), False
    if resamples is None:
        resamples = PAGE_RESAMPLES if outs else 0
    questions = Questions(why, resamples, seed)
    endings = {out: checked_ending(out, ENDINGS) for out in outs}
    outputs = checked_outputs([(out, "an explanation") for out in outs], force=force)
    try:
        with options.about(files[0]) if len(files) == 1 else nullcontext(), Display() as display:
            found = read_and_explain(lambda: read(files, **reading), chosen, questions, display.listener)
    except Interrupted as stopped:
        found, interrupted = stopped.result, True  # type: ignore[assignment]
    with Faults() as faults:
        for out, ending in endings.items():
            with faults.writing(out):
                outputs.write(out, content(found, files, ending, name_votes, title))
        if as_json:
            say_json(found.to_dict(files[0]) | options.several(files))
        else:
            for line in describe(
                found, ", ".join(files), _proof_commands(files, chosen, found.profile), title
            ):
                say(line)
    if interrupted:
        complain("interrupted; what was not yet settled is left open")
        raise SystemExit(130)


def _proof_commands(files: tuple[str, ...], chosen: SolveOptions, profile: Profile) -> list[str]:
    votes = [*files, *reading_flags()]
    flags = [
        ("-k", None if chosen.k == SolveOptions.k else chosen.k),
        ("--top", chosen.top),
        ("--unranked", chosen.unranked),
        *(("--before", demand) for demand in chosen.before),
        ("--tie-order", chosen.tie_order),
    ]
    question = [word for flag, value in flags if value is not None for word in (flag, str(value))]
    if profile.weights_tell_voters:
        question.append("--name-votes")
    return [
        command_line(["exactk", "solve", *votes, *question, "--proof", PROOF]),
        command_line(["exactk", "verify", PROOF, *votes]),
    ]
