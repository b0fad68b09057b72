"""VaR and TVaR of Poisson(100) lognormal(0, 1.5) claims, on the coarsest grid that gives 1e-5."""

import warnings

from aggregate import Aggregate

from common import coarsest, report


def tail_mean(log2: int) -> float:
    """The range has to reach far, or the tail mean misses what lies beyond it."""
    total = Aggregate(
        "year", exp_en=100, sev_name="lognorm", sev_a=1.5, sev_scale=1.0, freq_name="poisson"
    )
    total.update(log2=log2, bs=2.0 ** (15 - log2), padding=0)
    total.q(0.995)
    return float(total.tvar(0.99))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    chosen = coarsest(tail_mean, range(14, 23), 753.201, 1e-5)
    report("total", ["aggregate"], lambda: tail_mean(chosen))
