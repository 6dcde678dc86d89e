"""Sharing a problem's points among its parts, in numbers that look right on a paper."""

from collections.abc import Sequence
from functools import lru_cache

# In hundredths of a point, coarsest first.
_STEPS = (100, 50, 25, 10, 5, 1)
_FURTHEST_FROM_FAIR = 0.21


def share_points(total: float, weights: Sequence[float]) -> list[float]:
    """Tidy shares, near to the weights, that add up to `total`: 10 by equal thirds is 3, 3 and 4."""
    return list(_shares(total, tuple(weights)))


@lru_cache(maxsize=1024)
def _shares(total: float, weights: tuple[float, ...]) -> tuple[float, ...]:
    hundredths = round(total * 100)
    weights = weights if any(weights) else (1.0,) * len(weights)
    fair = [hundredths * weight / sum(weights) for weight in weights]
    candidates = [_in_steps(fair, hundredths, step) for step in _STEPS if hundredths % step == 0]

    def within(shares: list[int], fraction: float) -> bool:
        return all(abs(share - due) <= fraction * due for share, due in zip(shares, fair, strict=True))

    exact = (shares for shares in candidates if within(shares, 1e-9) and not any(s % 25 for s in shares))
    near = (shares for shares in candidates if within(shares, _FURTHEST_FROM_FAIR))
    return tuple(share / 100 for share in next(exact, None) or next(near, candidates[-1]))


def _in_steps(fair: list[float], total: int, step: int) -> list[int]:
    """By largest remainder. Ties go to the later parts, which build on the earlier ones."""
    shares = [int(round(due / step, 9)) * step for due in fair]
    neediest = sorted(range(len(fair)), key=lambda index: (round(shares[index] - fair[index], 6), -index))
    for index in neediest[: (total - sum(shares)) // step]:
        shares[index] += step
    return shares
