"""Principles and criteria on their own."""

from dataclasses import dataclass
from typing import Any

from cedent._encode import part
from cedent._kind import Kind
from cedent._law import Law, law


@dataclass(frozen=True)
class Position:
    """Where the insurer stands once a contract is bought. A criterion scores it."""

    retained: Law
    """The law of the period's retained total."""
    premium: float = 0.0
    """The reinsurance premium for the period."""
    income: float = 0.0
    """The income for the period, before reinsurance."""
    surplus: float = 0.0
    """The surplus at the start."""
    retained_claim: Law | None = None
    """The law of what is retained of one claim."""


class Premium(Kind):
    """A premium principle. Call it on a ceded law for the premium."""

    category = "premium"

    def __call__(self, ceded: Any) -> float:
        return part(self, "premium").premium(law(ceded)._law())


class Criterion(Kind):
    """A criterion. Call it on a position, or on a retained law, for its value."""

    category = "criterion"

    def __call__(self, position: Any) -> float:
        if not isinstance(position, Position):
            position = Position(law(position))
        finances = (position.premium, position.income, position.surplus)
        return part(self, "criterion").score(law(position.retained)._law(), finances)
