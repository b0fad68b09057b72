"""The kinds of `frequency`."""

# `cargo xtask docs` writes this file from the registry.

from cedent._kind import Kind


class Binomial(Kind):
    """Independent risks with at most one claim each.

    In a problem file its kind is `binomial`.

    Args:
        trials: Most claims a period (whole, at least 1 and at most 1000000000).
        probability: Chance of a claim in each trial (above 0 and at most 1).
        tolerance: Relative error allowed in the total's quantiles (at least 1e-10 and at most 0.01;
            default 1e-6).
    """

    category = "frequency"
    kind = "binomial"

    def __init__(
        self,
        trials: int,
        probability: float,
        tolerance: float | None = None,
    ) -> None:
        self._define(
            {
                "trials": trials,
                "probability": probability,
                "tolerance": tolerance,
            }
        )


class NegativeBinomial(Kind):
    """Counts that vary more than Poisson counts.

    In a problem file its kind is `negative-binomial`.

    Args:
        mean: Expected claims a period; left out, from the claims' dates (above 0 and at most
            1000000000; optional).
        variance: Variance of the count; left out, from the claims' dates (above 0; optional).
        tolerance: Relative error allowed in the total's quantiles (at least 1e-10 and at most 0.01;
            default 1e-6).
    """

    category = "frequency"
    kind = "negative-binomial"

    def __init__(
        self,
        mean: float | None = None,
        variance: float | None = None,
        tolerance: float | None = None,
    ) -> None:
        self._define(
            {
                "mean": mean,
                "variance": variance,
                "tolerance": tolerance,
            }
        )


class Poisson(Kind):
    """Independent arrivals.

    In a problem file its kind is `poisson`.

    Args:
        mean: Expected claims a period; left out, from the claims' dates (above 0 and at most
            1000000000; optional).
        tolerance: Relative error allowed in the total's quantiles (at least 1e-10 and at most 0.01;
            default 1e-6).
    """

    category = "frequency"
    kind = "poisson"

    def __init__(
        self,
        mean: float | None = None,
        tolerance: float | None = None,
    ) -> None:
        self._define(
            {
                "mean": mean,
                "tolerance": tolerance,
            }
        )
