"""The conformance checks."""

from dataclasses import dataclass
from typing import Any

from cedent import _scipy
from cedent._encode import part
from cedent._errors import invalid
from cedent._kind import Kind
from cedent._plug_ins import PlugIn

CATEGORIES = {
    "principle": "premium",
    "variance_loading": "premium",
    "distortion": "premium",
    "criterion": "criterion",
    "harm": "criterion",
    "utility": "utility",
}


@dataclass(frozen=True)
class Finding:
    """The outcome of testing one property."""

    property: str
    is_required: bool
    """Whether it must have the property, by its nature or by its own declaration."""
    counterexample: str | None
    """The smallest case found in which the property fails."""


@dataclass(frozen=True, repr=False)
class Findings:
    """The outcome of `cedent.check`. It is true if nothing that is required was refuted."""

    all: tuple[Finding, ...]
    _text: str

    @property
    def is_sound(self) -> bool:
        """Whether no counterexample was found to any property that is required."""
        return not any(found.is_required and found.counterexample for found in self.all)

    def counterexample(self, name: str) -> str | None:
        """The counterexample to a property, such as `convexity`, if one was found."""
        by_name = {found.property: found.counterexample for found in self.all}
        if name not in by_name:
            raise invalid("", f"`{name}` was not tested; these were: {', '.join(by_name)}")
        return by_name[name]

    def __bool__(self) -> bool:
        return self.is_sound

    def __repr__(self) -> str:
        refuted = [
            found.property for found in self.all if found.is_required and found.counterexample
        ]
        if refuted:
            return f"{self._text}Not sound: it must have, or declares, {' and '.join(refuted)}."
        return f"{self._text}Sound: what fails, if anything, is neither required nor declared."


def check(subject: Any, unit: float = 1.0) -> Findings:
    """Search for counterexamples to what a plug-in must be, and to what it declares.

    The search can refute a property but not prove it.

    Args:
        subject: A function marked with one of cedent's decorators; a principle, criterion, utility,
            contract or law of claims; or a frozen law of `scipy.stats`.
        unit: The size of a typical loss, for what is not free of the unit of money.
    """
    if isinstance(subject, PlugIn):
        category = CATEGORIES[subject._sort]
    elif isinstance(subject, Kind):
        category = subject.category
    elif _scipy.is_frozen(subject):
        category = "claims"
    else:
        raise invalid("", "say what is to be checked, as in cedent.check(cedent.principle(f))")
    findings, text = part(subject, category).check(category, unit)
    return Findings(tuple(Finding(*finding) for finding in findings), text)
