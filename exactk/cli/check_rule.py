"""``exactk check-rule``"""

from collections.abc import Iterator, Sequence
from typing import Any

import click
from click.core import ParameterSource

from exactk.batch.walk import Instance, find_instances
from exactk.cli import options, sampling
from exactk.cli.progress import Display
from exactk.cli.terminal import complain, say, say_json
from exactk.core.profile import Profile
from exactk.core.records import Record
from exactk.io import read
from exactk.render.text.rule_check import describe_hunt, describe_threshold
from exactk.runtime.errors import InputError, Refusal
from exactk.study import majority_check, rule_check


@click.command("check-rule")
@click.argument("rule", required=False)
@options.k
@click.option(
    "--against", default="auto", metavar="RULE", help="Say what RULE adds to this.  [default: exchange]"
)
@click.option("--in", "folders", multiple=True, metavar="FOLDER", help="Try these files too. Repeatable.")
@sampling.alternatives(2, rule_check.ALTERNATIVES)
@sampling.votes(rule_check.VOTES)
@sampling.models(rule_check.MODELS)
@click.option(
    "--samples",
    type=click.IntRange(min=0),
    default=rule_check.SAMPLES,
    show_default=True,
    metavar="N",
    help="Random elections in all.",
)
@click.option("--ties", is_flag=True, help="Tie some neighbours in the random votes.")
@sampling.truncate
@options.unranked
@sampling.seed
@options.time_limit(rule_check.SECONDS, "For each election. One that takes longer is left out.")
@click.option("--threshold", metavar="S", help="In place of RULE: decide the S-majority rule, such as 3/4.")
@options.as_json
def command(
    rule: str | None, threshold: str | None, folders: Sequence[str], as_json: bool, **asked: Any
) -> None:
    """Hunt for an election in which RULE is false. RULE is a rule, FILE.py:FUNCTION, or a chain a+b.

    With --threshold S and --alternatives N, decide instead whether this holds in all elections: if x wins or
    loses each of its duels by a share of at least S, then every median puts before x just those that beat it.
    """
    if (rule is None) == (threshold is None):
        raise InputError("give either a RULE, such as rules.py:my_rule, or --threshold")
    if rule is not None:
        files = find_instances(folders, (), "") if folders else []
        asked["model"], asked["truncate"] = asked.pop("models"), asked.pop("keep")
        with Display("elections", asked["samples"] + len(files)) as display:
            record = rule_check.check_rule(
                rule, profiles=_readable(files, asked["unranked"]), progress=display.advance, **asked
            )
    else:
        record = _decide(str(threshold), asked["alternatives"], asked["k"])
    if as_json:
        say_json(record)
    else:
        for line in describe_threshold(record) if rule is None else describe_hunt(record):
            say(line)


def _readable(files: Sequence[Instance], unranked: str | None) -> Iterator[Profile]:
    for instance in files:
        try:
            profile = read(instance.file)
            _ = unranked or profile.unranked()
        except (InputError, OSError) as error:
            cause = error.cause if isinstance(error, Refusal) else str(error)
            complain(f"left out: {cause if instance.file in cause else f'{instance.file}: {cause}'}")
        else:
            yield profile


def _decide(threshold: str, alternatives: list[int], k: int) -> Record:
    context = click.get_current_context()
    for option in context.command.params:
        given = context.get_parameter_source(str(option.name)) is not ParameterSource.DEFAULT
        if given and option.name not in ("threshold", "alternatives", "k", "as_json"):
            raise InputError(f"--threshold decides all elections, and draws none; leave out {option.opts[0]}")
    if len(alternatives) != 1:
        raise InputError(
            f"--threshold needs one --alternatives, from 2 to {majority_check.MOST_ALTERNATIVES}"
        )
    share = majority_check.parse_threshold(threshold)
    with Display("linear programmes", majority_check.programmes(alternatives[0])) as display:
        return majority_check.check_rule(share, alternatives[0], k, display.advance)
