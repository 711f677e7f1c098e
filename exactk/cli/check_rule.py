"""``exactk check-rule``"""

from fractions import Fraction
from typing import Any

import click

from exactk.cli import options
from exactk.cli.progress import Display
from exactk.cli.terminal import say, say_json, say_table
from exactk.runtime.text import counted
from exactk.study.majority_check import MOST_ALTERNATIVES, check_rule, parse_threshold, programmes

MOST_MEDIANS = 5


@click.command("check-rule")
@click.option("--threshold", required=True, metavar="S", help="The majority, such as 3/4.")
@click.option(
    "--alternatives",
    type=click.IntRange(min=2),
    required=True,
    metavar="N",
    help=f"2 to {MOST_ALTERNATIVES}.",
)
@options.k
@options.as_json
def command(threshold: str, alternatives: int, k: int, as_json: bool) -> None:
    """Decide whether the S-majority rule holds in all elections of N alternatives.

    The rule: if x wins or loses each of its duels by a share of at least S, then every median puts before x
    just those that beat it.
    """
    share = parse_threshold(threshold)
    with Display("linear programmes", programmes(alternatives)) as display:
        record = check_rule(share, alternatives, k, display.advance)
    if as_json:
        say_json(record)
        return
    verdict = "holds in all elections" if record["holds"] else "FAILS in some election"
    say(f"The {share}-majority rule for k={k} {verdict} of {alternatives} alternatives.")
    say(f"Decided by {counted(record['programmes'], 'linear programme')}, each certified in integers.")
    say()
    rows = [
        [str(c["beaten_by"]), "holds" if c["holds"] else "FAILS", _margin(c["margin"])]
        for c in record["cases"]
    ]
    say_table(["x is beaten by", "the rule", "worst margin"], rows, left=2)
    if not record["holds"]:
        _show(record["counterexample"], share)


def _margin(margin: float) -> str:
    simple = Fraction(margin).limit_denominator(10_000)
    return str(simple) if abs(simple - margin) < 1e-10 else f"{margin:.6g}"


def _show(example: dict[str, Any], share: Fraction) -> None:
    say()
    say(f"A counterexample of {counted(sum(vote['count'] for vote in example['votes']), 'vote')}:")
    for vote in example["votes"]:
        say(f"  {vote['count']}: {' > '.join(vote['ranking'])}")
    losses, wins = (", ".join(example[key]) or "nobody" for key in ("beaten_by", "beats"))
    breaking = example["breaking_medians"]
    say()
    say(f"By a share of at least {share}, x loses to {losses} and beats {wins}.")
    medians = f"{counted(len(example['medians']), 'median')} at distance {example['distance']}"
    say(f"The solver proves {medians}, and the rule is broken by {len(breaking)}:")
    for median in breaking[:MOST_MEDIANS]:
        say(f"  {' > '.join(median)}")
    if len(breaking) > MOST_MEDIANS:
        say("  …")
