"""Hipp and Vogt's first example on [0, 15]: a compiled trapezoid scheme with a summed tail.

The scan over retentions stops once no larger one can win. The grid is the coarsest that gives the
ruin probability to 1e-6 at surpluses of 2 and 15.
"""

import numba
import numpy as np

from common import report

INCOME, RHO, RANGE = 1.5, 1.7, 15


def march(per_unit: int) -> tuple[float, float]:
    """The ruin probability at 2 and at 15."""
    step, count = 1 / per_unit, RANGE * per_unit
    survival = np.exp(-step * np.arange(count + 1))
    income = INCOME - RHO * survival - 0.5 * step
    slope = np.empty(count + 1)
    slope[0] = 1 / INCOME
    for n in range(1, count + 1):
        total, best = 0.0, np.inf
        for j in range(1, n + 1):
            edge = 0.5 * step * slope[n - j] * survival[j]
            if total + edge < best * income[j]:
                best = (total + edge) / income[j]
            if j == n:
                best = min(best, (total + edge + survival[n]) / (INCOME - 0.5 * step))
            total += 2 * edge
            if total > best * INCOME:
                break
        slope[n] = best
    tail = slope[count] * step / np.log(slope[count - 1] / slope[count])

    def beyond(node: int) -> float:
        return tail + step * (slope[node:].sum() - 0.5 * (slope[node] + slope[count]))

    return beyond(2 * per_unit) / (1 + beyond(0)), tail / (1 + beyond(0))


if __name__ == "__main__":
    compiled = numba.njit(fastmath={"reassoc", "contract"})(march)
    exact = np.array(compiled(12800))
    sizes = [int(100 * 1.2**k) for k in range(24)]
    errors = [np.abs(np.array(compiled(size)) / exact - 1).max() for size in sizes]
    # The error wavers with the grid, so finer grids have to meet the tolerance too.
    chosen = next(size for i, size in enumerate(sizes) if max(errors[i:]) <= 1e-6)
    report("hjb", ["numba"], lambda: compiled(chosen)[0])
