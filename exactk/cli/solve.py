"""``exactk solve``"""

from contextlib import nullcontext
from dataclasses import replace
from typing import Any

import click

from exactk.cli import options
from exactk.cli.files import Faults, checked_outputs, force_option, paths_argument
from exactk.cli.progress import Display
from exactk.cli.reading import reading_options
from exactk.cli.terminal import say, say_json
from exactk.core.profile import Profile
from exactk.core.records import FORMAT, Record
from exactk.io import elections
from exactk.io.runlog import append_records
from exactk.model import mps
from exactk.proof.write import write_proof
from exactk.render import ranking_table
from exactk.render.text.result import describe
from exactk.runtime import clock
from exactk.runtime.errors import InputError, Interrupted
from exactk.runtime.output import ending_of
from exactk.solving.options import SolveOptions
from exactk.solving.result import Result
from exactk.solving.solver import Solver


@click.command("solve")
@paths_argument("files", "FILE...")
@options.k
@click.option(
    "--prune",
    default="auto",
    show_default=True,
    metavar="RULE",
    callback=options.rule_files,
    help=options.RULE,
)
@options.solving(defaults=True)
@options.time_limit()
@options.workers
@options.before
@options.unranked
@options.max_rounds
@click.option("--out", metavar="RANKING.csv", help="Write the ranking as a table: .csv, .md or .tex.")
@click.option("--proof", metavar="OUT.proof", help="Write a proof that others can check, with exactk verify.")
@click.option("--write-model", metavar="OUT.mps", help="Write what pruning leaves as an integer programme.")
@options.name_votes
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
    if chosen.name_votes and not (out or proof_path or log):
        raise InputError("--name-votes is about what is written for others; give --out, --proof or --log too")
    ending = "" if out is None else ending_of(out, ranking_table.ENDINGS)
    kinds = [(model_path, "a model"), (proof_path, "a proof"), (out, "a ranking")]
    outputs = checked_outputs(kinds, log, force)
    if log:
        append_records(log, [])  # a log that cannot be written should fail before a long run, not after
    imports, began = clock.since_start(), clock.now()
    profiles = elections(files, {**reading, "by": by})
    reading_time, records = (clock.now() - began) / len(profiles), list[Record]()
    results: dict[str | None, Result | None] = dict.fromkeys(profiles)
    with Faults() as faults:
        try:
            for group, profile in profiles.items():
                result, interrupted = _solved(profile, chosen, files, reading_time, 0 if records else imports)
                results[group] = None if out is None else result
                # Files come first, since standard output may be closed.
                if proof_path is not None:
                    with faults.writing(proof_path):
                        result = write_proof(outputs, proof_path, result)
                records.append(result.to_dict(files[0]) | options.several(files))
                if group is not None:
                    records[-1]["group"] = group
                if log:
                    with faults.writing(log):
                        append_records(log, [options.logged(records[-1], chosen, interrupted)])
                if model_path and not interrupted:
                    with faults.writing(model_path):
                        outputs.write(model_path, mps.content(result))
                if not as_json:
                    if len(records) > 1:
                        say()
                    if group is not None:
                        say(f"== {by}: {group} ==")
                    for line in describe(result, ", ".join(files), chosen.top, interrupted):
                        say(line)
                if interrupted:
                    raise SystemExit(130)
        finally:
            if out is not None and records:
                with faults.writing(out):
                    outputs.write(out, ranking_table.content(results, ending, chosen.name_votes, by or ""))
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
