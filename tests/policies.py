"""Policies under which small blocks take the paths of large ones."""

from dataclasses import replace

from exactk.engines import ENGINES, engines_under
from exactk.engines.lp.policy import Policy

# No other engine takes over, no pair starts loose, and each pair that can be fixed is.
COVER = Policy(
    dp_pairs=0,
    dp_size=0,
    blur=0,
    full_triples=0,
    full_factor=0,
    loose_at_first=0,
    least_fixed=0,
)
# So few steps leave a gap for many rounds.
FIXING = replace(COVER, iterations=5, turns=(1, 1))
# With two efforts, and a stall at every second round.
BRANCHING = replace(
    FIXING,
    iterations=1,
    sweeps=0,
    loosen_at=(0.25, 0.01),
    spare_triples=(0, 1000),
    settled_share=2,
    least_fixed=0.3,
    rounds_to_split=1,
    stall_share=1,
)
# The same on the full model, for k=3.
FULL = replace(BRANCHING, full_triples=Policy.full_triples)
# A stalled leaf goes to CP-SAT, and one that has shrunk to the DP.
HANDING_OVER = replace(FULL, blur=10**9, dp_pairs=Policy.dp_pairs, dp_size=Policy.dp_size)


def use(patch, policy, threads=False, poor=False):
    """With ``threads``, even the least work is shared out. With ``poor`` there is no local search, so that
    the first ranking is seldom a median, and a wrong fixing would show."""
    policy = replace(policy, threaded_pairs=0, doubling_work=(0, 0)) if threads else policy
    for name, engine in engines_under(policy).items():
        patch.setitem(ENGINES, name, engine)
    patch.setattr("exactk.engines.dp.WORK_A_SUBSET", 10**12)  # or the tree would hardly begin
    if poor:
        patch.setattr("exactk.search.local.improve", lambda block, order, *_, **__: (order, 0))
