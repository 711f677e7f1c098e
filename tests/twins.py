"""Plain twins of the compiled rules, written straight from their theorems."""

from itertools import permutations


def counts(profile, unranked="last", k=3):
    """δ and Q, as dictionaries, from the definition."""
    n = profile.alternatives
    votes = list(zip(profile.levels.tolist(), profile.counts.tolist(), strict=True))

    def on_top(a, *others):
        total = 0
        for vote, count in votes:
            if unranked == "last" or all(vote[b] >= 0 for b in (a, *others)):
                total += count * all(vote[a] % (n + 1) <= vote[b] % (n + 1) for b in others)
        return total

    delta = {(a, b): on_top(a, b) - on_top(b, a) for a, b in permutations(range(n), 2)}
    q = {(a, b, c): (on_top(a, b, c) - on_top(b, a, c)) * (k > 2) for a, b, c in permutations(range(n), 3)}
    return delta, q


def closure(pairs):
    closed = set(pairs)
    n = 1 + max(map(max, closed), default=0)
    for middle in range(n):
        earlier = [a for a in range(n) if (a, middle) in closed]
        closed |= {(a, b) for b in range(n) if (middle, b) in closed for a in earlier}
    return closed


def iterate(n, passes, once=False):
    """The pairs that a test fixes with closure, and how many there are after each round that adds one."""
    known, by_round = set(), []
    while new := {
        (x, y)
        for x, y in permutations(range(n), 2)
        if (x, y) not in known and (y, x) not in known and passes(x, y, known)
    }:
        known = closure(known | new)
        by_round.append(len(known))
        if once:
            break
    return known, by_round


def major_order_3(profile, unranked="last", once=False):
    n, (delta, q) = profile.alternatives, counts(profile, unranked)

    def passes(x, y, known):
        inner = [t for t in range(n) if t not in (x, y) and (t, y) not in known]
        if delta[x, y] <= 0 or any(q[x, y, z] < 0 for z in inner):
            return False
        against = 0
        for z in inner:
            if (x, z) not in known:
                p = delta[x, z] + delta[z, y] + q[x, y, z] + q[z, y, x]
                against += max(0, -p + sum(max(0, -(q[z, y, t] + q[x, z, t])) for t in inner if t != z))
        return 2 * delta[x, y] > against

    return iterate(n, passes, once)


def major_order_2(profile, unranked, rule):
    n, (delta, _) = profile.alternatives, counts(profile, unranked, 2)

    def passes(x, y, known):
        def outside(z):
            if rule == "improved-mot":
                return (z, y) in known or (x, z) in known
            return {(z, x), (z, y)} <= known or {(x, z), (y, z)} <= known

        between = [z for z in range(n) if z not in (x, y) and not outside(z)]
        return 2 * delta[x, y] > sum(max(0, delta[y, z] + delta[z, x]) for z in between)

    return iterate(n, passes, once=rule == "mot")


def exchange(profile, unranked, k, ranking=None):
    """With a ranking, equality is enough for the pairs that stand in its order."""
    n, (delta, big_q) = profile.alternatives, counts(profile, unranked, k)

    def bound(x, y, p, q, known):
        inner = [t for t in range(n) if t not in (x, y) and (t, y) not in known]
        total = (p + q) * (delta[x, y] + sum(big_q[x, y, t] for t in inner if (x, t) in known))
        for z in (z for z in inner if (x, z) not in known):
            inside = p * (delta[z, y] + big_q[z, y, x]) + q * (delta[x, z] + big_q[x, y, z])
            for t in (t for t in inner if t != z and (t, z) not in known):
                value = p * big_q[z, y, t] + q * big_q[x, z, t]
                inside += value if (z, t) in known or (x, t) in known else min(0, value)
            left = [] if (y, z) in known else [0]
            right = [] if (z, x) in known else [(p + q) * big_q[x, y, z]]
            total += min(inside, *left, *right)
        return total

    def passes(x, y, known):
        if ranking is not None and ranking.index(x) < ranking.index(y) and bound(x, y, 1, 1, known) == 0:
            return True
        return any(bound(x, y, p, q, known) > 0 for p, q in ((1, 1), (1, 3), (3, 1), (0, 1), (1, 0)))

    return iterate(n, passes)[0]
