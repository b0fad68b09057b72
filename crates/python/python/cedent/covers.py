"""The kinds of `cover`."""

# `cargo xtask docs` writes this file from the registry.

from typing import Any

from cedent._kind import Kind


class AggregateStopLoss(Kind):
    """A layer on the year's total.

    In a problem file its kind is `aggregate-stop-loss`.

    Args:
        retention: What the insurer keeps of the year's total (at least 0).
        limit: Most that is paid in a year (at least 0, or inf; default inf).
        name: What results and messages call the cover (text; optional).
        lines: The lines covered; left out, all (a list, each a name or a position; optional).
        stage: Covers apply to what those of earlier stages leave (whole, at least 1 and at most
            1000; default 1).
        placed: The share bought, which scales the recovery and all premiums (at least 0 and at most
            1; default 1).
        premium: A quote for 100%, or a principle (at least 0; or a premium kind; optional).
        rate_on_line: The quoted premium as a share of the limit (at least 0; optional).
    """

    category = "cover"
    kind = "aggregate-stop-loss"

    def __init__(
        self,
        retention: float | str,
        limit: float | str | None = None,
        *,
        name: str | None = None,
        lines: Any = None,
        stage: int | None = None,
        placed: float | None = None,
        premium: Any = None,
        rate_on_line: float | None = None,
    ) -> None:
        self._define(
            {
                "retention": retention,
                "limit": limit,
                "name": name,
                "lines": lines,
                "stage": stage,
                "placed": placed,
                "premium": premium,
                "rate_on_line": rate_on_line,
            }
        )


class ExcessOfLoss(Kind):
    """A layer on each event, with annual terms and reinstatements.

    In a problem file its kind is `excess-of-loss`.

    Args:
        retention: What the insurer keeps of each event (at least 0).
        limit: Most that is paid on one event (at least 0, or inf; default inf).
        aggregate_deductible: What the insurer keeps of the layer's yearly losses (at least 0;
            default 0).
        aggregate_limit: Most that is paid in a year (at least 0, or inf; optional).
        reinstatements: How often the limit is restored: a count or inf; left out, unlimited and
            free (at least 0, or inf; optional).
        reinstatement_rates: The share of the premium that restores one limit: one for all, or one
            each (at least 0; or a list, each at least 0; optional).
        name: What results and messages call the cover (text; optional).
        lines: The lines covered; left out, all (a list, each a name or a position; optional).
        stage: Covers apply to what those of earlier stages leave (whole, at least 1 and at most
            1000; default 1).
        placed: The share bought, which scales the recovery and all premiums (at least 0 and at most
            1; default 1).
        premium: A quote for 100%, or a principle (at least 0; or a premium kind; optional).
        rate_on_line: The quoted premium as a share of the limit (at least 0; optional).
    """

    category = "cover"
    kind = "excess-of-loss"

    def __init__(
        self,
        retention: float | str,
        *,
        limit: float | str | None = None,
        aggregate_deductible: float | str | None = None,
        aggregate_limit: float | str | None = None,
        reinstatements: float | None = None,
        reinstatement_rates: Any = None,
        name: str | None = None,
        lines: Any = None,
        stage: int | None = None,
        placed: float | None = None,
        premium: Any = None,
        rate_on_line: float | None = None,
    ) -> None:
        self._define(
            {
                "retention": retention,
                "limit": limit,
                "aggregate_deductible": aggregate_deductible,
                "aggregate_limit": aggregate_limit,
                "reinstatements": reinstatements,
                "reinstatement_rates": reinstatement_rates,
                "name": name,
                "lines": lines,
                "stage": stage,
                "placed": placed,
                "premium": premium,
                "rate_on_line": rate_on_line,
            }
        )


class PerClaim(Kind):
    """Any contract kind, on each event.

    In a problem file its kind is `per-claim`.

    Args:
        contract: What is paid on each event (a contract kind).
        name: What results and messages call the cover (text; optional).
        lines: The lines covered; left out, all (a list, each a name or a position; optional).
        stage: Covers apply to what those of earlier stages leave (whole, at least 1 and at most
            1000; default 1).
        placed: The share bought, which scales the recovery and all premiums (at least 0 and at most
            1; default 1).
        premium: A quote for 100%, or a principle (at least 0; or a premium kind; optional).
        rate_on_line: The quoted premium as a share of the limit (at least 0; optional).
    """

    category = "cover"
    kind = "per-claim"

    def __init__(
        self,
        contract: Any,
        *,
        name: str | None = None,
        lines: Any = None,
        stage: int | None = None,
        placed: float | None = None,
        premium: Any = None,
        rate_on_line: float | None = None,
    ) -> None:
        self._define(
            {
                "contract": contract,
                "name": name,
                "lines": lines,
                "stage": stage,
                "placed": placed,
                "premium": premium,
                "rate_on_line": rate_on_line,
            }
        )


class QuotaShare(Kind):
    """A share of each loss, with a flat or sliding commission.

    In a problem file its kind is `quota-share`.

    Args:
        share: The ceded share of each loss (at least 0 and at most 1).
        event_limit: Most that the cover pays on one event (at least 0, or inf; default inf).
        commission: The share of the ceded income that comes back (at least 0 and at most 1;
            optional).
        sliding_scale: Pairs of the ceded loss ratio and the commission (a list, each a list, each
            at least 0; optional).
        name: What results and messages call the cover (text; optional).
        lines: The lines covered; left out, all (a list, each a name or a position; optional).
        stage: Covers apply to what those of earlier stages leave (whole, at least 1 and at most
            1000; default 1).
        placed: The share bought, which scales the recovery and all premiums (at least 0 and at most
            1; default 1).
        premium: A quote for 100%, or a principle (at least 0; or a premium kind; optional).
        rate_on_line: The quoted premium as a share of the limit (at least 0; optional).
    """

    category = "cover"
    kind = "quota-share"

    def __init__(
        self,
        share: float,
        event_limit: float | str | None = None,
        commission: float | None = None,
        sliding_scale: Any = None,
        *,
        name: str | None = None,
        lines: Any = None,
        stage: int | None = None,
        placed: float | None = None,
        premium: Any = None,
        rate_on_line: float | None = None,
    ) -> None:
        self._define(
            {
                "share": share,
                "event_limit": event_limit,
                "commission": commission,
                "sliding_scale": sliding_scale,
                "name": name,
                "lines": lines,
                "stage": stage,
                "placed": placed,
                "premium": premium,
                "rate_on_line": rate_on_line,
            }
        )
