"""Estimates in words, and the sentences that say how they were made."""

from exactk.analysis.estimates import SHIFT_SECONDS, Estimate
from exactk.runtime.text import percent

TIME_METHOD = (
    "Solving time is pruning, building, search and ties, which is what a rule can affect. "
    f"Its mean is geometric, with a shift of {1000 * SHIFT_SECONDS:g} ms."
)
CUT_SHORT = "cut short"  # in place of a figure
INTERVAL_METHOD = (
    "Intervals are 95% t-intervals, on logarithms for times. They add the variation between files to that "
    "between repeats."
)


def figure(value: float) -> str:
    """To three significant digits, two below 1, or the nearest whole number."""
    return f"{value:,.0f}" if value >= 99.95 else f"{value:#.{2 + (value >= 0.995)}g}"


def signed(estimate: Estimate, text: str) -> str:
    return f"{estimate.sign} {text}".lstrip()


def times_as_fast(estimate: Estimate | None) -> str:
    if estimate is None:
        return "unknown"
    return signed(estimate, f"{estimate.value:,.1f}×" if estimate.value >= 1 else f"{estimate.value:.2g}×")


def interval(estimate: Estimate | None, unit: str = "", scale: float = 1) -> str:
    """``1.20–1.45 ms``, or nothing."""
    ends = estimate and estimate.interval
    return "–".join(figure(scale * end) for end in ends) + unit if ends else ""


def with_interval(estimate: Estimate, scale: float = 1) -> str:
    """``1.31 (1.20–1.45)``"""
    text = signed(estimate, figure(scale * estimate.value))
    return f"{text} ({interval(estimate, scale=scale)})" if estimate.interval else text


def share(percentage: float | None) -> str:
    return "" if percentage is None else percent(round(percentage, 9), 100)
