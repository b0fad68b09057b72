"""Limited means, a year's total and the best retention, written directly in NumPy and SciPy."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import fft, optimize, special

from common import coarsest, report

SIGMA = 1.5
MEAN = math.exp(SIGMA**2 / 2)
LIMITS = np.exp(special.ndtri(np.arange(1, 100_001) * 0.6180339887498949 % 1))


def limited_means(limits: NDArray[np.float64]) -> NDArray[np.float64]:
    """E min(X, limit) for lognormal(0, 1.5) claims."""
    scores = np.log(limits) / SIGMA
    return np.asarray(MEAN * special.ndtr(scores - SIGMA) + limits * special.ndtr(-scores))


def tail_mean(log2: int) -> float:
    """VaR and TVaR of Poisson(100) such claims, on 2**log2 mean-preserving cells over [0, 2048].

    Tilting damps what wraps around, and the tail mean comes from the exact mean.
    """
    cells = 2**log2
    step = 2048 / cells
    survival = np.diff(limited_means(step * np.arange(1, cells + 1)), prepend=0) / step
    damping = np.exp(-20 / cells * np.arange(cells))
    claims = -np.diff(survival, prepend=1) * damping
    above = 1 - np.cumsum(fft.irfft(np.exp(100 * (fft.rfft(claims) - 1))) / damping)
    np.argmax(above <= 0.005)
    start = int(np.argmax(above <= 0.01))
    return float(start * step + (100 * MEAN - step * above[:start].sum()) / 0.01)


def coefficient() -> float:
    """The greatest adjustment coefficient R of a stop loss on exponential claims.

    At the optimum R times the retention is ln(1 + loading), which leaves one equation.
    """

    def lundberg(retention: float) -> float:
        rate = math.log(1.7) / retention - 1
        return math.expm1(rate * retention) / rate - 1.5 + 1.7 * math.exp(-retention)

    return math.log(1.7) / float(optimize.brentq(lundberg, 0.4, 3, xtol=1e-10))


if __name__ == "__main__":
    packages = ["numpy", "scipy"]
    report("limited-means", packages, lambda: float(limited_means(LIMITS).sum()))
    chosen = coarsest(tail_mean, range(10, 21), tail_mean(20), 1e-6)
    report("total", packages, lambda: tail_mean(chosen))
    report("coefficient", packages, coefficient)
