"""A result and its steps as a proof file."""

import json
from dataclasses import replace

from exactk.core.steps import packed
from exactk.runtime.output import Outputs
from exactk.solving.result import Result


def content_of(result: Result) -> bytes:
    profile, evidence = result.profile, result.evidence
    assert evidence is not None
    ties = evidence.ties
    claim = {
        "k": result.problem["k"],
        "unranked": result.problem["unranked"],
        "distance": int(result.distance),
        "lower_bound": int(result.lower_bound),
        "unique": ties.unique,
        "seats": int(ties.seats),
        "complete": ties.complete,
        "names": profile.texts,
    }
    question = (profile.levels, profile.counts, evidence.demands)
    answer = (result.positions.ranking, evidence.rho, ties.winners, ties.certain, ties.possible, ties.others)
    head = packed(f"exactk proof 2\n{json.dumps(claim)}", *question, *answer)
    return b"".join((head, *evidence.steps, *ties.steps))


def write_proof(outputs: Outputs, path: str, result: Result) -> Result:
    """The result then names the file, and no longer holds the steps."""
    outputs.write(path, content_of(result))
    return replace(result, proof=path, evidence=None)
