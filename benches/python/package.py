"""What the Python package costs: a small solve, and a principle written in Python."""

import json
import math
import statistics
import time
import warnings
from collections.abc import Callable

import cedent
import numpy as np


def median_seconds(work: Callable[[], object], runs: int) -> float:
    """The median time of `work`, after a first run."""
    work()
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def small() -> float:
    """The problem of the task `small-solve`, from classes to its objective."""
    best = cedent.solve(
        claims=cedent.claims.Exponential(1000),
        premium=cedent.premiums.ExpectedValue(0.2),
        criterion=cedent.criteria.ValueAtRisk(0.95),
        treaty={"class": "convex"},
    )
    return best.objective


@cedent.principle(convex=True)
def upper_spread(z: cedent.Law) -> float:
    """The mean, and a loading on the spread above it."""
    return float(z.mean() + 0.8 * z.layer_moment(2, z.mean(), math.inf) ** 0.5)


def main() -> None:
    """Print both times as JSON."""
    warnings.simplefilter("ignore", cedent.CedentWarning)
    losses = np.random.default_rng(1).lognormal(14, 0.7, 100_000)
    criterion = cedent.criteria.TailValueAtRisk(0.99)

    def own() -> cedent.Solution:
        return cedent.solve(claims=losses, premium=upper_spread, criterion=criterion)

    found = {"small": median_seconds(small, 5000), "principle": median_seconds(own, 5)}
    print(json.dumps({**found, "status": own().status}))


if __name__ == "__main__":
    main()
