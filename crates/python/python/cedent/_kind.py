"""A table with a `kind`, as an object."""

from collections.abc import Mapping
from typing import Any, ClassVar, TypeVar

Self = TypeVar("Self", bound="Kind")


class Kind:
    """One of a problem's tables: the name of a kind, and its keys.

    The keys are checked when the kind is used. `kind["level"]` reads one.
    """

    category: ClassVar[str] = ""
    """The category, as `cedent list` names it."""
    kind: str
    """The name that a problem file uses."""
    _keys: dict[str, Any]

    def _define(self, keys: Mapping[str, Any]) -> None:
        self._keys = {key: value for key, value in keys.items() if value is not None}

    def using(self: Self, **keys: Any) -> Self:
        """A copy with other or further keys, such as the `weight` of a mixture's component."""
        copy = object.__new__(type(self))
        copy.__dict__.update(self.__getstate__())
        copy._define({**self._keys, **keys})
        return copy

    def to_dict(self) -> dict[str, Any]:
        """The table, with its `kind`."""
        return {"kind": self.kind, **self._keys}

    def __getitem__(self, key: str) -> Any:
        return self.to_dict()[key]

    def __getstate__(self) -> dict[str, Any]:
        # What was compiled from the keys is made again when it is needed.
        return {name: value for name, value in self.__dict__.items() if name != "_compiled"}

    def __repr__(self) -> str:
        def brief(value: object) -> str:
            text = repr(value)
            return text if len(text) <= 80 and "\n" not in text else f"<{type(value).__name__}>"

        keys = ", ".join(f"{key}={brief(value)}" for key, value in self._keys.items())
        return f"{type(self).__name__}({keys})"


class Referenced(Kind):
    """A kind that lives in Python, and that a problem's tables refer to by name."""

    _sort: str

    def _identity(self) -> object:
        """What two references share if they mean the same thing, whatever their keys."""
        return self
