"""Several rules on one profile, each from nothing."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace

from exactk.analysis.pruning import Pruning, timed_pruning
from exactk.core.precedences import Guarantee, Precedences
from exactk.core.profile import Profile
from exactk.core.records import Record
from exactk.prune.table import BACKBONE, Rule, rules_for
from exactk.runtime.errors import InputError, NotApplicable
from exactk.runtime.threads import watched
from exactk.solving.options import PruneOptions

MOST_FOR_QUARTIC = 400

_log = logging.getLogger(__name__)


def check_rules(named: Sequence[str], options: PruneOptions) -> None:
    """Refuse what is wrong whatever the votes are."""
    if not (named or rules_for(options.k)):
        raise InputError(f"no rule is proved for k={options.k}; use -k 2 or -k 3, or --rule {BACKBONE}")
    for rule in named:
        replace(options, prune=rule)


class Survey:
    """The named rules, or else all. One that does not apply is an error if named, and otherwise a note."""

    def __init__(self, profile: Profile, named: Sequence[str], options: PruneOptions) -> None:
        self.named, self.options = named, options
        self.job = options.job(profile)
        self.rules = named or [rule.name for rule in _affordable(rules_for(options.k), profile.alternatives)]
        self.prunings: list[Pruning] = []
        self.reasons: dict[str, str] = {}
        self.interrupted = False

    def run(self, advance: Callable[[int], None], spent: float = 0.0) -> None:
        """Each rule may take an equal share of the time that is left."""
        whole = self.options.deadline(spent)
        watched(lambda: self.job.tally.count_pairs(whole.flag), whole)
        for done, rule in enumerate(self.rules):
            job = replace(self.job, deadline=whole.share(1 / (len(self.rules) - done)))
            try:
                self.prunings.append(timed_pruning(replace(self.options, prune=rule).chain(), job))
            except NotApplicable as reason:
                if self.named:
                    raise
                self.reasons[rule] = str(reason).partition(";")[0]
            except KeyboardInterrupt:
                if not self.prunings:
                    raise
                self.interrupted = True
                break
            advance(1)

    def records(self, file: str, pairs: bool) -> list[Record]:
        """Beside a backbone that was settled, each has its share of that."""
        records = [pruning.to_dict(file, pairs) for pruning in self.prunings]
        for whole in (record for record in records if record["rule"] == BACKBONE):
            size = whole["pairs_fixed"] if whole["complete"] else 0
            for record in records:
                record["share_of_backbone"] = record["pairs_fixed"] / size if size else None
        return records


def fullest(prunings: Sequence[Pruning]) -> Pruning:
    """The order with the most pairs, of those with the best guarantee; failing any order, the first."""
    orders = [pruning for pruning in prunings if isinstance(pruning.found, Precedences)]
    return max(orders, key=lambda p: (p.guarantee == Guarantee.EVERY, len(p.found)), default=prunings[0])


def _affordable(rules: list[Rule], alternatives: int) -> list[Rule]:
    slow = [rule.name for rule in rules if rule.quartic and alternatives > MOST_FOR_QUARTIC]
    if slow:
        reason = "left out, as slow above %d alternatives: %s; name one with --rule"
        _log.info(reason, MOST_FOR_QUARTIC, ", ".join(slow))
    return [rule for rule in rules if rule.name not in slow]
