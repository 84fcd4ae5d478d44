"""Numbers and lists as a reader sees them."""

from __future__ import annotations

import math
from collections.abc import Iterable


def number(value: float, figures: int = 3) -> str:
    """A number for reading: whole above 1,000, otherwise to ``figures`` significant figures."""
    if math.isnan(value):
        return "-"
    if 10**figures - 0.5 <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return f"{value:#,.{figures}g}".rstrip(".") if value else "0"


def percent(share: float) -> str:
    """A share for reading. One that is above zero never reads as zero."""
    if math.isnan(share):
        return "-"
    return "<0.1%" if 0 < share < 0.0005 else f"{share:.1%}"


def listed(items: Iterable[object], most: int = 5) -> str:
    """The first few items, and how many more there are."""
    texts = [str(item) for item in items]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" * (len(texts) > most))
