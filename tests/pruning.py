"""The record that ``exactk prune`` gives for one rule."""

from exactk.analysis.pruning import timed_pruning
from exactk.solving.options import PruneOptions


def prune_record(profile, rule, k=3, pairs=False, **settings):
    options = PruneOptions(k, rule, **settings)
    return timed_pruning(options.chain(), options.job(profile)).to_dict(pairs=pairs)
