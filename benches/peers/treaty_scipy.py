"""Guerra and Centeno's optimal treaty: fixed Gauss nodes, Wright's omega and a 2-D root."""

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from common import coarsest, report

SHAPE, SCALE, LOADING, INCOME = 32 / 11, 21 / 11, 0.25, 1.2
EDGES = np.array([0, 1, 2.5, 5, 8, 12, 18, 28, 45, 75, 110])
RULES = {order: np.polynomial.legendre.leggauss(order) for order in range(4, 24)}


def coefficient(order: int) -> float:
    """Integrate over -ln of the tail probability, with `order` nodes on each panel."""
    nodes, weights = RULES[order]
    half = np.diff(EDGES)[:, None] / 2
    t = (EDGES[:-1, None] + half * (1 + nodes)).ravel()
    mass = (half * weights).ravel() * np.exp(-t)
    loss = SCALE * np.expm1(t / SHAPE)

    def equations(logs: NDArray[np.float64]) -> list[float]:
        alpha, r = np.exp(logs)
        ceded = special.wrightomega(np.log(alpha * r) + r * (loss + alpha)) / r - alpha
        mean = mass @ ceded
        sd = np.sqrt(mass @ (ceded - mean) ** 2)
        lundberg = np.log1p(mean / alpha) / r + mean + LOADING * sd - INCOME
        return [np.log((alpha + mean) * LOADING / sd), lundberg]

    return float(np.exp(optimize.fsolve(equations, np.log([1.8, 0.0625]), xtol=1e-10)[1]))


if __name__ == "__main__":
    chosen = coarsest(coefficient, range(4, 24), 0.0554051012035, 1e-9)
    report("treaty", ["numpy", "scipy"], lambda: coefficient(chosen))
