"""The best monotone contract on 100,000 scenarios, with a variable for each.

The losses are sorted, so that TVaR is a linear term and needs no auxiliary variables.
"""

from collections.abc import Callable
from typing import Any

import cvxpy
import numpy as np
from scipy import special

from common import report

COUNT = 100_000
LOSSES = np.exp(special.ndtri(np.arange(1, COUNT + 1) * 0.6180339887498949 % 1))
# The package's annotations are incomplete.
cp: Any = cvxpy


def solve(terms: Callable[[Any, Any, Any], tuple[Any, list[Any]]]) -> float:
    """`terms(losses, ceded, ceded mean)` gives the objective and any further constraints."""
    losses = np.sort(LOSSES)
    ceded, mean = cp.Variable(COUNT), cp.Variable()
    rises = cp.diff(ceded)
    chain = [ceded[0] >= 0, ceded[0] <= losses[0], rises >= 0, rises <= np.diff(losses)]
    objective, limits = terms(losses, ceded, mean)
    constraints = [*chain, *limits, COUNT * mean == cp.sum(ceded)]
    problem = cp.Problem(cp.Minimize(objective), constraints)
    problem.solve(solver=cp.CLARABEL)
    return float(problem.value)


def tail_value_at_risk(losses: Any, ceded: Any, mean: Any) -> tuple[Any, list[Any]]:
    """TVaR at 0.99 under a premium of 1.1 E + 0.2 Var."""
    tail = COUNT // 100
    premium = 1.1 * mean + 0.2 * cp.sum_squares(ceded - mean) / COUNT
    return cp.sum((losses - ceded)[-tail:]) / tail + premium, []


def variance(losses: Any, ceded: Any, mean: Any) -> tuple[Any, list[Any]]:
    """The retained variance, for a budget of 0.6 under E + 0.2 sd."""
    spread = cp.sum_squares(losses - losses.mean() - ceded + mean) / COUNT
    return spread, [mean + 0.2 * cp.norm(ceded - mean) / np.sqrt(COUNT) <= 0.6]


if __name__ == "__main__":
    report("freeform-tvar", ["cvxpy", "clarabel"], lambda: solve(tail_value_at_risk))
    report("freeform-variance", ["cvxpy", "clarabel"], lambda: solve(variance))
