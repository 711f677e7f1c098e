"""``exactk verify``"""

from typing import Any

import click

from exactk.cli import options
from exactk.cli.files import paths_argument
from exactk.cli.progress import Display
from exactk.cli.reading import reading_options
from exactk.cli.terminal import say, say_json
from exactk.io import read
from exactk.proof.verdict import verify
from exactk.render.text.verdict import describe
from exactk.runtime.errors import InputError


@click.command("verify")
@click.argument("proof")
@paths_argument("files", "[FILE]...", required=False)
@options.as_json
@reading_options
def command(proof: str, files: tuple[str, ...], as_json: bool, reading: dict[str, Any]) -> None:
    """Check a PROOF, and that it is about the votes in FILE. Read those with the flags that solve had.

    The exit code is 0 if the ranking is proved optimal, 4 if only a bound is proved, 1 if the proof does not
    hold, and 2 if the file is no proof.
    """
    if reading and not files:
        raise InputError("the reading flags are for the file of votes; name it after the proof")
    with Display("checking ") as display:
        verdict = verify(proof, read(files, **reading) if files else None, progress=display.tell)
    if as_json:
        say_json(verdict.to_dict(files[0] if files else None) | options.several(files) | {"proof": proof})
    else:
        for line in describe(verdict, ", ".join(files)):
            say(line)
    if not verdict:
        raise SystemExit(4 if verdict.holds else 1)
