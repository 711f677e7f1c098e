"""Every choice that the search tree makes. None bears on whether a bound is right, only on when it comes.

Work is counted, in entries of a matrix, and never timed.
"""

from bisect import bisect
from dataclasses import dataclass, field

from exactk.core.block import Block
from exactk.model import cover, linear


@dataclass
class LeafHistory:
    """How the rounds at a leaf have gone."""

    # The DP is tried once there are no more open pairs than this.
    dp_pairs: float
    # From 1 on, there are cuts over sets of four.
    effort: int = 0
    # How far the bound was above what is wanted, after each round at this effort.
    gaps: list[float] = field(default_factory=list)
    rounds: int = 0
    # How many times in a row rounding found nothing better, and the work that it has saved up since.
    misses: int = 0
    credit: float = 0


@dataclass(frozen=True)
class Policy:
    # Other engines. The DP is tried again whenever the open pairs have fallen to this share.
    dp_pairs: int = 1000
    dp_again: float = 2 / 3
    # A block of so few members goes to the DP in the end, whatever is open. For k ≥ 4 the cover can be far
    # off, so there a stalled leaf does too.
    dp_size: int = 25
    # A gap below this share of a typical gain is lost in single precision, so it goes to CP-SAT.
    blur: float = 1e-4

    # The cover. With so few open triples, or so few times the cover's, every pair is loose.
    full_triples: int = 10_000
    full_factor: float = 1.5
    loose_at_first: int = 2  # places apart
    # By effort: a pair is loosened when the LP turns it so far.
    loosen_at: tuple[float, ...] = (0.25, 0.04, 0.01, 0.01)
    # In the first rounds the LP turns far too much, so only the nearer half of those pairs are loosened.
    wary_rounds: int = 3
    # Effort 1 begins when a round loosens less than this share.
    settled_share: float = 0.05
    # Memory follows the triples, so no more pairs are loosened with so many in the LP, or so many in all.
    enough_triples: int = 4_500_000
    enough_loose_triples: int = 20_000_000
    # By effort: about so many triples get indicators though they gain nothing. They are chosen anew so often.
    spare_triples: tuple[int, ...] = (0, 0, 3_000, 30_000)
    spare_rounds: int = 4
    # A firm pair's weight grows while its reduced cost is below this part of its share.
    enough_cost: float = 0.25
    # A loose pair's weight goes this far towards the LP's point. The cover and the LP can chase each other,
    # so each round damps all such moves.
    follow: float = 0.4
    damping: float = 0.5

    # The LP takes turns of so many iterations, until it has done this share of a cover's work.
    iterations: int = 120
    lp_share: float = 0.5
    # A new cover upsets the point, and the cuts of a first turn put it right.
    turns: tuple[int, int] = (2, 10)
    # Primal weights, in typical gains. A member's tends to ``balance`` times how far the dual moved around it
    # for the primal, with the share ``pooling`` of the average mixed in.
    first_weight: float = 0.25
    # Among tied rankings the primal never rests, so there is a floor. It gives way to a gap that is far below
    # a typical gain, which only a fine dual can close.
    least_weight: float = 0.02
    most_weight: float = 100
    balance: float = 0.7
    pooling: float = 0.1
    sweeps: int = 2
    cycle_breach: float = 0.01
    four_breach: float = 0.02

    # Rounding gets this share of the work, and less after each miss.
    rounding_share: float = 0.2
    rounding_decay: float = 0.4
    roundings: int = 3
    blend_prefixes: int = 20  # for each member
    reach: int = 24  # Local search may swap any two that stand so near.

    # Pairs are fixed, which is a long step of a proof, only if they are this share of the open ones.
    least_fixed: float = 0.1
    # Rounds have stalled when so many take less than this share off the gap. Effort then rises, or at the
    # highest, the leaf is split.
    rounds_to_raise: int = 2
    rounds_to_split: int = 3
    stall_share: float = 0.15

    # With fewer open pairs, a second thread costs more than it saves.
    threaded_pairs: int = 500
    # An iteration is cut in twice as many parts at each of these amounts of work. The workers have no say in
    # that, so that any number of them add up the same sums.
    doubling_work: tuple[int, ...] = (20_000, 200_000, 1_000_000, 4_000_000)

    def parts(self, work: int) -> int:
        return 1 << bisect(self.doubling_work, work)

    def all_loose(self, block: Block, triples: int) -> bool:
        few = max(self.full_triples, self.full_factor * triples)
        return block.k == 3 and (linear.fits(block, int(few)) or not cover.fits(block))

    def is_last_turn(self, turn: int, work: int, covering: int) -> bool:
        least, most = self.turns
        return not covering or turn == most or (turn >= least and work > self.lp_share * covering)

    def can_try_harder(self, history: LeafHistory) -> bool:
        return history.effort + 1 < len(self.loosen_at)

    def stalled(self, history: LeafHistory) -> bool:
        gaps = history.gaps
        rounds = self.rounds_to_raise if self.can_try_harder(history) else self.rounds_to_split
        return len(gaps) > rounds and min(gaps[-rounds:]) >= (1 - self.stall_share) * min(gaps[:-rounds])
