"""A continuous law's density as polynomials, which the compiled part evaluates without Python.

One call of a SciPy law costs as much as a thousand of ours, and a solve makes millions.

The loss x is mapped to u = ln(x - lower), or to u = ln((x - lower) / (upper - x)) if it is bounded.
The density of u, h(u) = f(x) dx/du, is then smooth and falls at both ends, even where f has a power
tail or a pole. The range of u is halved into panels until h is a polynomial on each. Probabilities
are integrals of those polynomials, so they keep their digits in a tail where SciPy's 1 - cdf has
none. Beyond the last panels h is taken to fall as it does there.
"""

import math
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from cedent._arrays import Array

# The number of Chebyshev coefficients on a panel.
TERMS = 20
# A panel is done when its last coefficients are this small beside its density, ...
CONVERGED = 1e-13
# ... or this small and no longer falling, which is the rounding in the density itself, ...
NOISE = 1e-7
# ... and its density varies by no more than this factor, so that both ends have their digits.
MOST_VARIATION = 100.0
# A panel this narrow holds a jump, and too little probability to matter.
NARROWEST = 1e-12
MOST_PANELS = 10_000
# The panels end where ln h falls to the first of these, which is short of underflow, or to the
# second for a density that loses its digits sooner, ...
LEAST_LOG_DENSITIES = (-640.0, -120.0)
# ... or this far from the median in u, which is a factor of 1e100, ...
FURTHEST = 230.0
# ... or this near, relatively, to an end of the support, where x itself runs out of digits.
NEAREST = 1e-7
# At a pole more than this lies beyond the panels, and SciPy knows it better than we can guess.
LEAST_OWN_MASS = 1e-6
# The density has to integrate to 1 within this.
MASS_TOLERANCE = 1e-8
# The first panels are between these quantiles.
LEVELS = (1e-6, 1e-3, 0.05, 0.25, 0.5, 0.75, 0.95, 1 - 1e-3, 1 - 1e-6)

NODES = chebyshev.chebpts1(TERMS)
TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(NODES, TERMS - 1)).T


class Untabulated(Exception):
    """The density cannot be tabulated. The message says why."""


class _Density:
    """The density of u."""

    def __init__(self, frozen: Any, least_log: float) -> None:
        self.frozen = frozen
        self.least_log = least_log
        self.lower, self.upper = (float(end) for end in frozen.support())

    def position(self, x: Any) -> Array:
        """The u of each loss."""
        u = np.log(np.asarray(x, dtype=np.float64) - self.lower)
        return np.asarray(u - np.log(self.upper - np.asarray(x)) if self.upper < math.inf else u)

    def loss(self, u: Any) -> Array:
        """The loss at each u."""
        if self.upper == math.inf:
            return np.asarray(self.lower + np.exp(u))
        return np.asarray(self.lower + (self.upper - self.lower) / (1 + np.exp(-u)))

    def log(self, u: Any) -> Array:
        """ln h(u)."""
        log_slope = u
        if self.upper < math.inf:
            log_slope = math.log(self.upper - self.lower) - np.logaddexp(0, -u) - np.logaddexp(0, u)
        return np.asarray(self.frozen.logpdf(self.loss(u)) + log_slope)

    def limits(self, median: float) -> tuple[float, float]:
        """The least and the greatest u at which the density could still be computed."""
        ends = [self.lower + NEAREST * self.lower, self.upper - NEAREST * self.upper]
        first = float(self.position(ends[0])) if self.lower > 0 else -math.inf
        last = float(self.position(ends[1])) if self.upper < math.inf else math.inf
        return max(first, median - FURTHEST), min(last, median + FURTHEST)

    def end(self, inside: float, limit: float) -> float:
        """The u nearest to `limit` at which the density has not underflowed, by bisection."""
        start = inside

        def is_sound(u: float) -> bool:
            # In a heavy tail f underflows long before h, which is f times x.
            return bool(self.log(u) - max(u - start, 0) > self.least_log)

        if is_sound(limit):
            return limit
        for _ in range(30):
            middle = (inside + limit) / 2
            if is_sound(middle):
                inside = middle
            else:
                limit = middle
        return inside

    def decay(self, end: float, inside: float) -> float:
        """The rate at which ln h falls at an `end` of the panels, going away from `inside`."""
        step = (inside - end) / 4
        near, next_, far = self.log(end + step * np.arange(3))
        rate = float(4 * next_ - 3 * near - far) / (2 * abs(step))  # A difference of second order.
        if not 0 < rate < math.inf:
            raise Untabulated("its density does not fall towards the end of its support")
        return rate


def _first_edges(density: _Density, kinks: list[float]) -> Array:
    quantiles = density.position(density.frozen.ppf(LEVELS))
    median = float(quantiles[len(LEVELS) // 2])
    first, last = density.limits(median)
    if not first < median < last:
        raise Untabulated("half of it lies within rounding of an end of its support")
    inner = quantiles[(quantiles > first) & (quantiles < last)]
    first = density.end(inner.min(), first)
    last = density.end(inner.max(), last)
    edges = np.concatenate([[first, last], inner, density.position(kinks)])
    return np.unique(edges[(edges >= first) & (edges <= last)])


def _panels(density: _Density, edges: Array) -> tuple[Array, Array]:
    """The edges of the panels, and the Chebyshev coefficients of h on each."""
    starts, ends = edges[:-1], edges[1:]
    parent_errors = np.full(len(starts), math.inf)
    done_starts, done_coefficients = [], []
    while len(starts):
        if len(starts) > MOST_PANELS:
            raise Untabulated("its density is too rough")
        middles = (starts + ends) / 2
        values = np.exp(density.log(middles[:, None] + np.outer((ends - starts) / 2, NODES)))
        if not np.isfinite(values).all():
            raise Untabulated("SciPy gives NaN or infinity for its density")
        coefficients = values @ TO_COEFFICIENTS
        greatest = values.max(axis=1)
        errors = np.abs(coefficients[:, -3:]).max(axis=1) / np.where(greatest > 0, greatest, 1)
        is_exact = (errors <= CONVERGED) | ((errors <= NOISE) & (errors > parent_errors / 4))
        is_even = greatest <= MOST_VARIATION * values.min(axis=1)
        is_done = (is_exact & is_even) | (ends - starts <= NARROWEST * (1 + np.abs(middles)))
        done_starts.append(starts[is_done])
        done_coefficients.append(coefficients[is_done])
        rest = ~is_done
        starts = np.concatenate([starts[rest], middles[rest]])
        ends = np.concatenate([middles[rest], ends[rest]])
        parent_errors = np.tile(errors[rest], 2)
    starts = np.concatenate(done_starts)
    order = np.argsort(starts)
    return np.append(starts[order], edges[-1]), np.concatenate(done_coefficients)[order]


def tabulate(frozen: Any, kinks: list[float]) -> tuple[dict[str, Any], float]:
    """The fields of the compiled part's `Tabulated`, and the loss up to which f has its digits."""
    deep, shallow = LEAST_LOG_DENSITIES
    try:
        return _table(_Density(frozen, deep), kinks), math.inf
    except Untabulated:
        density = _Density(frozen, shallow)
        table = _table(density, kinks)
        return table, float(density.loss(np.frombuffer(table["edges"])[-1]))


def _table(density: _Density, kinks: list[float]) -> dict[str, Any]:
    frozen = density.frozen
    with np.errstate(all="ignore"):
        edges, coefficients = _panels(density, _first_edges(density, kinks))
        ends = edges[[0, -1]]
        decays = [density.decay(edges[0], edges[1]), density.decay(edges[-1], edges[-2])]
        beyond = np.exp(density.log(ends)) / decays
        own = [frozen.cdf(density.loss(ends[0])), frozen.sf(density.loss(ends[1]))]
        beyond = np.where(beyond > LEAST_OWN_MASS, own, beyond)
    # The probability from the start of a panel. At its end every Chebyshev polynomial is 1.
    integrals = chebyshev.chebint(coefficients, lbnd=-1, axis=1) * np.diff(edges)[:, None] / 2
    masses = np.concatenate([beyond[:1], integrals.sum(axis=1), beyond[1:]])
    total = math.fsum(masses)
    if not abs(total - 1) <= MASS_TOLERANCE:
        raise Untabulated(f"its density integrates to {total:.10g}, not 1")
    return {
        "edges": edges.tobytes(),
        "densities": (coefficients / total).tobytes(),
        "integrals": (integrals / total).tobytes(),
        "below": (np.cumsum(masses)[:-1] / total).tobytes(),
        "above": (np.cumsum(masses[::-1])[::-1][1:] / total).tobytes(),
        "decays": decays,
    }
