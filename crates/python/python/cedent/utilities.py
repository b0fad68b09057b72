"""The kinds of `utility`."""

# `cargo xtask docs` writes this file from the registry.

from cedent._kind import Kind


class Exponential(Kind):
    """u(w) = (1 - exp(-a w)) / a.

    In a problem file its kind is `exponential`.

    Args:
        aversion: Absolute risk aversion a (above 0).
    """

    category = "utility"
    kind = "exponential"

    def __init__(
        self,
        aversion: float,
    ) -> None:
        self._define(
            {
                "aversion": aversion,
            }
        )


class Logarithmic(Kind):
    """u(w) = ln w.

    In a problem file its kind is `logarithmic`.
    """

    category = "utility"
    kind = "logarithmic"

    def __init__(self) -> None:
        self._define({})


class Power(Kind):
    """u(w) = w^exponent / exponent, for w >= 0.

    In a problem file its kind is `power`.

    Args:
        exponent: 1 less the relative risk aversion (below 1; default 0.5).
    """

    category = "utility"
    kind = "power"

    def __init__(
        self,
        exponent: float | None = None,
    ) -> None:
        self._define(
            {
                "exponent": exponent,
            }
        )


class Quadratic(Kind):
    """u(w) = w - w^2 / (2b), constant above b.

    In a problem file its kind is `quadratic`.

    Args:
        saturation: The wealth b at which utility peaks (above 0).
    """

    category = "utility"
    kind = "quadratic"

    def __init__(
        self,
        saturation: float | str,
    ) -> None:
        self._define(
            {
                "saturation": saturation,
            }
        )
