"""``exactk solve``"""

from contextlib import nullcontext
from dataclasses import replace
from typing import Any

import click

from exactk.cli import options
from exactk.cli.files import force_option, paths_argument
from exactk.cli.progress import Display
from exactk.cli.reading import inputs, reading_options
from exactk.cli.terminal import complain, say, say_json
from exactk.core.profile import Profile
from exactk.core.records import FORMAT, Record
from exactk.io import elections
from exactk.io.runlog import append_records
from exactk.model import mps
from exactk.proof.write import write_proof
from exactk.render.ranking_table import ENDINGS, document, ranking_table
from exactk.render.result_text import describe
from exactk.runtime import clock
from exactk.runtime.errors import InputError, Interrupted
from exactk.runtime.output import check_outputs, ending_of, replace_file
from exactk.solving.options import SolveOptions
from exactk.solving.result import Result
from exactk.solving.solver import Solver


@click.command("solve")
@paths_argument("files", "FILE...")
@options.k
@click.option("--prune", default="auto", show_default=True, metavar="RULE", help=options.RULE)
@options.solving(defaults=True)
@options.time_limit()
@options.workers
@options.before
@options.unranked
@options.max_rounds
@click.option("--out", metavar="RANKING.csv", help="Write the ranking as a table: .csv, .md or .tex.")
@click.option("--name-votes", is_flag=True, help="Let that table name single votes: judges, voters or files.")
@click.option("--proof", metavar="OUT.proof", help="Write a proof that others can check, with exactk verify.")
@click.option("--write-model", metavar="OUT.mps", help="Write what pruning leaves as an integer programme.")
@force_option
@options.log
@options.by
@options.as_json
@reading_options
def command(
    files: tuple[str, ...],
    reading: dict[str, Any],
    by: str | None,
    out: str | None,
    name_votes: bool,
    force: bool,
    log: str | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """Find a median of the votes in FILE (- for standard input), and prove it.

    Several files, one list each, make one election.
    """
    model_path, proof_path = settings.pop("write_model"), settings.pop("proof")
    chosen = SolveOptions(**settings, proof=proof_path is not None, places=out is not None)
    if by is not None and (model_path or proof_path):
        raise InputError(
            "a proof or a model is of one election; choose it with --where, or use batch --proofs"
        )
    if model_path:
        mps.check_k(chosen.k)
    if name_votes and out is None:
        raise InputError("--name-votes is about the table of --out; give --out too")
    ending = "" if out is None else ending_of(out, ENDINGS)
    outputs = [(model_path, "a model"), (proof_path, "a proof"), (out, "a ranking")]
    check_outputs(outputs, inputs(*files), log, force)
    if log:
        append_records(log, [])  # a log that cannot be written should fail before a long run, not after
    imports, began = clock.since_start(), clock.now()
    profiles = elections(files, {**reading, "by": by})
    reading_time, records = (clock.now() - began) / len(profiles), list[Record]()
    results: dict[str | None, Result | None] = dict.fromkeys(profiles)
    try:
        for group, profile in profiles.items():
            result, interrupted = _solved(profile, chosen, files, reading_time, 0 if records else imports)
            results[group] = None if out is None else result
            # Files come first, since standard output may be closed. If one fails, the answer is still shown.
            try:
                try:
                    if proof_path is not None:
                        result = write_proof(proof_path, result)
                finally:
                    records.append(result.to_dict(files[0]) | options.several(files))
                    records[-1] |= {} if group is None else {"group": group}
                    if log:
                        append_records(log, [options.logged(records[-1], chosen)])
                if model_path and not interrupted:
                    mps.write_mps(model_path, result)
            finally:
                title = [] if group is None else [""] * (len(records) > 1) + [f"== {by}: {group} =="]
                for line in (
                    [] if as_json else [*title, *describe(result, ", ".join(files), chosen.top, interrupted)]
                ):
                    say(line)
            if interrupted:
                raise SystemExit(130)
    finally:
        try:
            if out is not None and records:
                table = ranking_table(results, name_votes)
                replace_file(out, document(table, results, ending, by, chosen.top))
                if table.unnamed:
                    complain(f"{out} does not name the votes, which may be secret; --name-votes does")
        finally:
            if as_json and records:
                say_json(records[0] if by is None else {"format": FORMAT, "results": records})


def _solved(
    profile: Profile, chosen: SolveOptions, files: tuple[str, ...], reading_time: float, imports: float
) -> tuple[Result, bool]:
    """The result, and whether it was interrupted."""
    try:
        with options.about(files[0]) if len(files) == 1 else nullcontext(), Display() as display:
            result, interrupted = Solver(profile, chosen).solve(display.listener, read=reading_time), False
    except Interrupted as stopped:
        result, interrupted = stopped.result, True
    seconds = {**result.seconds, "startup": result.seconds["startup"] + imports}
    return replace(result, seconds=seconds), interrupted
