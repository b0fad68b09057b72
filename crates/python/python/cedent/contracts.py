"""The kinds of `contract`."""

# `cargo xtask docs` writes this file from the registry.

from typing import Any

from numpy.typing import ArrayLike

from cedent._contract import Contract


class CapAndDeductible(Contract):
    """A policy that pays up to a cap, and all above a deductible.

    In a problem file its kind is `cap-and-deductible`.

    Args:
        cap: Losses are paid in full up to this (at least 0, or inf; default 0).
        deductible: All above this is paid too; at least the cap (at least 0, or inf; default inf).
    """

    category = "contract"
    kind = "cap-and-deductible"

    def __init__(
        self,
        cap: float | str | None = None,
        deductible: float | str | None = None,
    ) -> None:
        self._define(
            {
                "cap": cap,
                "deductible": deductible,
            }
        )


class ChangeLoss(Contract):
    """Cedes a share of all above a retention.

    In a problem file its kind is `change-loss`.

    Args:
        retention: The loss at which cover starts (at least 0, or inf).
        share: The ceded part (at least 0 and at most 1).
    """

    category = "contract"
    kind = "change-loss"

    def __init__(
        self,
        retention: float | str,
        share: float,
    ) -> None:
        self._define(
            {
                "retention": retention,
                "share": share,
            }
        )


class GuerraCenteno(Contract):
    """Cedes the z with loss = z + ln(1 + z / alpha) / coefficient.

    In a problem file its kind is `guerra-centeno`.

    Args:
        alpha: The ceded amount at which the curve bends (above 0).
        coefficient: The adjustment coefficient or risk aversion R (above 0).
    """

    category = "contract"
    kind = "guerra-centeno"

    def __init__(
        self,
        alpha: float | str,
        coefficient: float,
    ) -> None:
        self._define(
            {
                "alpha": alpha,
                "coefficient": coefficient,
            }
        )


class Layer(Contract):
    """Cedes a limit in excess of a retention.

    In a problem file its kind is `layer`.

    Args:
        retention: The loss at which cover starts (at least 0, or inf).
        limit: The width of the layer (at least 0, or inf).
    """

    category = "contract"
    kind = "layer"

    def __init__(
        self,
        retention: float | str,
        limit: float | str,
    ) -> None:
        self._define(
            {
                "retention": retention,
                "limit": limit,
            }
        )


class NoReinsurance(Contract):
    """No reinsurance.

    In a problem file its kind is `none`.
    """

    category = "contract"
    kind = "none"

    def __init__(self) -> None:
        self._define({})


class PiecewiseLinear(Contract):
    """Straight pieces from (0, 0) through given points.

    In a problem file its kind is `piecewise-linear`.

    Args:
        losses: Ascending losses; one given twice is a jump (a list, each at least 0).
        ceded: The amount ceded on each (a list, each at least 0).
        final_slope: The slope beyond the last loss, if not that before it (at least 0 and at most
            1; optional).
    """

    category = "contract"
    kind = "piecewise-linear"

    def __init__(
        self,
        losses: ArrayLike,
        ceded: ArrayLike,
        final_slope: float | None = None,
    ) -> None:
        self._define(
            {
                "losses": losses,
                "ceded": ceded,
                "final_slope": final_slope,
            }
        )


class Programme(Contract):
    """Several named contracts on one loss.

    In a problem file its kind is `programme`.

    Args:
        contracts: The contracts, in the order they apply (a list of contract kinds, with `name`,
            `applies_to`, `placed`).
    """

    category = "contract"
    kind = "programme"

    def __init__(
        self,
        contracts: Any,
    ) -> None:
        self._define(
            {
                "contracts": contracts,
            }
        )


class QuotaShare(Contract):
    """Cedes a share of every loss.

    In a problem file its kind is `quota-share`.

    Args:
        share: The ceded part (at least 0 and at most 1).
    """

    category = "contract"
    kind = "quota-share"

    def __init__(
        self,
        share: float,
    ) -> None:
        self._define(
            {
                "share": share,
            }
        )


class StopLoss(Contract):
    """Cedes all above a retention.

    In a problem file its kind is `stop-loss`.

    Args:
        retention: The loss at which cover starts (at least 0, or inf).
    """

    category = "contract"
    kind = "stop-loss"

    def __init__(
        self,
        retention: float | str,
    ) -> None:
        self._define(
            {
                "retention": retention,
            }
        )


class SurplusShare(Contract):
    """Cedes the sum insured above a retention, and that proportion of a loss.

    In a problem file its kind is `surplus-share`.

    Args:
        retention: The sum insured that is kept: one line (above 0).
        sum_insured: The policy's sum insured (above 0).
        lines: Most that is ceded, in retentions (at least 0, or inf; default inf).
    """

    category = "contract"
    kind = "surplus-share"

    def __init__(
        self,
        retention: float | str,
        sum_insured: float | str,
        lines: float | None = None,
    ) -> None:
        self._define(
            {
                "retention": retention,
                "sum_insured": sum_insured,
                "lines": lines,
            }
        )
