"""Figures as the text of a table's cell."""

from exactk.analysis.estimates import Estimate
from exactk.runtime.text import percent

CUT_SHORT = "cut short"  # in place of a figure


def signed(estimate: Estimate, text: str) -> str:
    return f"{estimate.sign} {text}".lstrip()


def times_as_fast(estimate: Estimate | None) -> str:
    if estimate is None:
        return "unknown"
    return signed(estimate, f"{estimate.value:,.1f}×" if estimate.value >= 1 else f"{estimate.value:.2g}×")


def interval(estimate: Estimate | None, unit: str = "", scale: float = 1) -> str:
    """``1.20–1.45 ms``, or nothing."""
    if estimate is None or estimate.interval is None:
        return ""
    return "–".join(_figure(scale * end) for end in estimate.interval) + unit


def with_interval(estimate: Estimate, scale: float = 1) -> str:
    """``1.31 (1.20–1.45)``"""
    text = signed(estimate, _figure(scale * estimate.value))
    return f"{text} ({interval(estimate, scale=scale)})" if estimate.interval else text


def share(percentage: float | None) -> str:
    return "" if percentage is None else percent(round(percentage, 9), 100)


def mean_share(estimate: Estimate) -> str:
    """``84.9 ± 2.0``. It reads 100 only if it is that."""
    value = estimate.value
    mean = f"{value:.0f}" if value in (0, 100) else f"{min(value, 99.9) if value < 100 else value:.1f}"
    reach = estimate.interval[1] - value if estimate.interval else 0
    return f"{mean} ± {reach:.1f}" if reach else mean


def _figure(value: float) -> str:
    """To three significant digits, two below 1, or the nearest whole number."""
    if value >= 99.95:
        return f"{value:,.0f}"
    return f"{value:#.3g}" if value >= 0.995 else f"{value:#.2g}"
