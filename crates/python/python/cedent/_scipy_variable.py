"""SciPy's random variables, such as `stats.exp(stats.Normal())`, in the form of frozen laws."""

from typing import Any

from cedent._errors import invalid


def is_variable(value: object) -> bool:
    """Whether this is a random variable of SciPy 1.15 or later."""
    return hasattr(type(value), "iccdf") and hasattr(type(value), "logpdf")


class _Family:
    """What a frozen law says of its family. A random variable tells only that it has a density."""

    name = "variable"
    shapes = None
    pdf = None


class Frozen:
    """A continuous random variable, with its methods under the names that a frozen law has."""

    dist = _Family()
    args = ()

    def __init__(self, variable: Any, key: str) -> None:
        if any(own.__name__ == "DiscreteDistribution" for own in type(variable).__mro__):
            raise invalid(key, "give a discrete SciPy law frozen, as in scipy.stats.binom(9, 0.3)")
        self.variable = variable
        self.kwds: dict[str, float] = {}

    def support(self) -> Any:
        """The least and the greatest outcome."""
        return self.variable.support()

    def median(self) -> Any:
        """The median."""
        return self.variable.median()

    def logpdf(self, x: Any) -> Any:
        """The logarithm of the density."""
        return self.variable.logpdf(x)

    def cdf(self, x: Any) -> Any:
        """P(X <= x)."""
        return self.variable.cdf(x)

    def sf(self, x: Any) -> Any:
        """P(X > x)."""
        return self.variable.ccdf(x)

    def ppf(self, probability: Any) -> Any:
        """The quantile."""
        return self.variable.icdf(probability)
