"""Python functions as principles, criteria, distortions and utilities."""

import functools
import inspect
import math
import sys
from collections.abc import Callable, Iterable
from typing import Any, Literal, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike

from cedent import _native
from cedent._encode import DECORATORS, Encoder, decode
from cedent._errors import PlugInError, invalid
from cedent._kind import Referenced
from cedent._law import Law, law
from cedent._parts import Position

Function: TypeAlias = Callable[..., float]
Gradient: TypeAlias = Callable[..., ArrayLike]
Convexity: TypeAlias = bool | Literal["comonotone"]
Decorator: TypeAlias = Callable[[Function], "PlugIn"]


def _position(retained: _native.Law, claim: _native.Law, *finances: float) -> Position:
    premium, income, surplus = finances
    return Position(Law(retained), premium, income, surplus, Law(claim))


class PlugIn(Referenced):
    """A function of your own, marked with what it is. It can still be called as the function.

    The function's arguments after the first are keys, as those of any kind: `using` sets them,
    and a sweep can vary them.
    """

    function: Function
    """The function itself."""

    def __init__(
        self, function: Function, sort: str, gradient: Gradient | None = None, **declared: Any
    ) -> None:
        if isinstance(function, PlugIn):
            function = function.function
        if not callable(function):
            raise invalid("", f"`cedent.{sort}` takes a function, and its options by keyword")
        self.function = function
        self.gradient = gradient
        self.declared = Encoder().table(declared)
        self._sort = sort
        self._token = [sort]
        self.kind = self.__name__ = getattr(function, "__name__", sort).strip("<>")
        self.__doc__ = function.__doc__
        self._define({})

    def _identity(self) -> object:
        return self._token

    def __call__(self, argument: Any, *arguments: Any, **keys: Any) -> float:
        if self._sort == "principle":
            argument = law(argument)
        elif self._sort == "criterion" and not isinstance(argument, Position):
            argument = Position(law(argument))
        own, _ = self._split(self._keys)
        return self.function(argument, *arguments, **{**own, **keys})

    def _parameters(self) -> list[inspect.Parameter]:
        """The function's parameters after the first."""
        if "_compiled" not in self.__dict__:
            try:
                self._compiled = list(inspect.signature(self.function).parameters.values())[1:]
            except ValueError:  # A function written in C may have no signature.
                self._compiled = []
        return self._compiled

    def _split(self, keys: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
        """The keys for the function, and the declarations, to which a loading on top belongs."""
        names = [parameter.name for parameter in self._parameters()]
        if self._sort == "distortion" and "loading" in keys and "loading" not in names:
            own = {key: value for key, value in keys.items() if key != "loading"}
            return own, {**self.declared, "loading": keys["loading"]}
        return keys, self.declared

    def _objection(self, keys: dict[str, Any]) -> tuple[str, str] | None:
        """A key that the function does not take or cannot do without, and the message."""
        parameters = self._parameters()
        named = [p for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
        names = [parameter.name for parameter in named]
        takes_any = any(parameter.kind == parameter.VAR_KEYWORD for parameter in parameters)
        for key in keys:
            if key not in names and not takes_any:
                others = f"its keys are: {', '.join(names)}" if names else "it takes none"
                return key, f"`{self.kind}` has no such key; {others}"
        for parameter in named:
            if parameter.default is parameter.empty and parameter.name not in keys:
                return parameter.name, f"is missing; write {self.kind}.using({parameter.name}=...)"
        return None

    def _bind(self, table: dict[str, Any]) -> tuple[Any, ...]:
        """For the compiled part: an objection, or the function, gradient and declarations."""
        keys, declared = self._split(decode(table))
        if objection := self._objection(keys):
            return objection
        function = functools.partial(self.function, **keys) if keys else self.function
        gradient = self.gradient and functools.partial(self.gradient, **keys)
        if self._sort not in ("principle", "criterion"):
            return function, None, declared
        wrap: Callable[..., Any] = Law if self._sort == "principle" else _position

        def value(*compiled: Any) -> float:
            return function(wrap(*compiled))

        def slopes(*compiled: Any) -> bytes:
            assert gradient is not None
            found = np.asarray(gradient(wrap(*compiled)), dtype=np.float64)
            count = len(compiled[0].outcomes()[0]) // found.itemsize
            if found.shape != (count,) or np.isnan(found).any():
                raise PlugInError(
                    f"the gradient of `{self.kind}` must be {count} numbers, one for each outcome"
                )
            return found.tobytes()

        value.__name__ = self.kind
        return value, slopes if gradient else None, declared

    def __getstate__(self) -> dict[str, Any]:
        # Pickle stores a function by name. After a decorator that name leads to the plug-in, and
        # the function is one step further.
        name = getattr(self.function, "__qualname__", "")
        found: Any = sys.modules.get(getattr(self.function, "__module__", None) or "")
        for step in name.split("."):
            found = getattr(found, step, None)
        if isinstance(found, PlugIn) and found.function is self.function:
            self.function.__qualname__ = f"{name}.function"
        return super().__getstate__()

    def __repr__(self) -> str:
        return f"<cedent.{self._sort} {self.kind}{super().__repr__().removeprefix('PlugIn')}>"


def _mark(function: Function | None, sort: str, **declared: Any) -> Any:
    """The plug-in, or with no function yet, the decorator that makes it."""
    if declared.get("convex", False) not in (True, False, "comonotone"):
        raise invalid("convex", 'must be True, False or "comonotone"')
    if function is None:
        return functools.partial(PlugIn, sort=sort, **declared)
    return PlugIn(function, sort, **declared)


@overload
def principle(
    function: Function,
    *,
    convex: Convexity = ...,
    monotone: bool = ...,
    additive: bool = ...,
    gradient: Gradient | None = ...,
) -> PlugIn: ...
@overload
def principle(
    *,
    convex: Convexity = ...,
    monotone: bool = ...,
    additive: bool = ...,
    gradient: Gradient | None = ...,
) -> Decorator: ...
def principle(
    function: Function | None = None,
    *,
    convex: Convexity = False,
    monotone: bool = False,
    additive: bool = False,
    gradient: Gradient | None = None,
) -> Any:
    """Mark a function of the ceded law as a premium principle.

    >>> @cedent.principle(convex=True)
    ... def upper_spread(z):
    ...     return z.mean() + 0.8 * z.layer_moment(2, z.mean(), math.inf) ** 0.5

    The law is a `cedent.Law`, and lasts only for the call. Optimisers rely on what is declared, so
    test it with `cedent.check`.

    Args:
        convex: The premium is convex in the ceded amount. Only then can an answer be `optimal`.
            With "comonotone" it is so only along monotone contracts, as any distortion is.
        monotone: Ceding more on every loss never costs less.
        additive: The premiums of independent risks add up.
        gradient: A function of a discrete ceded law (see `Law.as_discrete`) that returns the
            premium's derivative with respect to each outcome. It makes solving faster.
    """
    return _mark(
        function,
        "principle",
        convex=convex,
        monotone=monotone,
        additive=additive,
        gradient=gradient,
    )


@overload
def criterion(
    function: Function,
    *,
    convex: Convexity = ...,
    maximise: bool = ...,
    gradient: Gradient | None = ...,
) -> PlugIn: ...
@overload
def criterion(
    *, convex: Convexity = ..., maximise: bool = ..., gradient: Gradient | None = ...
) -> Decorator: ...
def criterion(
    function: Function | None = None,
    *,
    convex: Convexity = False,
    maximise: bool = False,
    gradient: Gradient | None = None,
) -> Any:
    """Mark a function of a `cedent.Position` as a criterion.

    >>> @cedent.criterion(convex=True)
    ... def mean_plus_spread(position):
    ...     kept = position.retained
    ...     return position.premium + kept.mean() + 2 * kept.variance() ** 0.5

    Args:
        convex: It is convex (concave, if maximised) in the retained total and the premium
            together, and a higher premium never improves it. With "comonotone" it is so only
            along monotone contracts, as a rank-dependent utility is.
        maximise: More is better.
        gradient: A function of a position with a discrete retained law that returns the
            derivative with respect to each retained outcome, at a fixed premium.
    """
    return _mark(function, "criterion", convex=convex, maximise=maximise, gradient=gradient)


@overload
def distortion(
    function: Function, *, kinks: Iterable[float] = ..., loading: float = ...
) -> PlugIn: ...
@overload
def distortion(*, kinks: Iterable[float] = ..., loading: float = ...) -> Decorator: ...
def distortion(
    function: Function | None = None, *, kinks: Iterable[float] = (), loading: float = 0.0
) -> Any:
    """Mark a function w of a tail probability, rising from w(0) = 0 to w(1) = 1, as a distortion.

    As a `premium` it gives (1 + loading) times the distorted mean of the ceded total, and as a
    `criterion` the distorted mean of the retained total plus the premium.

    Args:
        kinks: Probabilities at which w kinks or jumps. Those that are left out are searched for.
        loading: A loading on top, for a premium.
    """
    return _mark(function, "distortion", kinks=kinks, loading=loading)


def variance_loading(function: Function) -> PlugIn:
    """Mark a function g, rising from g(0) = 0, as the premium principle E[Z] + g(Var(Z))."""
    return PlugIn(function, "variance_loading")


@overload
def harm(function: Function, *, convex: bool = ...) -> PlugIn: ...
@overload
def harm(*, convex: bool = ...) -> Decorator: ...
def harm(function: Function | None = None, *, convex: bool = False) -> Any:
    """Mark a function h as the criterion E[h(Y - E[Y])] of the retained total Y.

    The premium does not count, so the problem needs a budget.

    Args:
        convex: h is convex.
    """
    return _mark(function, "harm", convex=convex)


@overload
def utility(
    function: Function, *, least_wealth: float = ..., saturation: float = ...
) -> PlugIn: ...
@overload
def utility(*, least_wealth: float = ..., saturation: float = ...) -> Decorator: ...
def utility(
    function: Function | None = None,
    *,
    least_wealth: float = -math.inf,
    saturation: float = math.inf,
) -> Any:
    """Mark an increasing function of wealth as a utility.

    It may stand wherever a `utility` does. As a `criterion` it means the expected utility, and
    the objective is then the certainty equivalent. An answer can be `optimal` only if it is
    concave at every wealth in reach, which is tested. Unbounded claims reach very low wealths, so
    take `numpy.exp`, which gives infinity there, and not `math.exp`, which raises an exception.

    Args:
        least_wealth: The wealth below which it is not defined. Any chance of less is ruled out.
        saturation: The wealth above which more is worth nothing.
    """
    return _mark(function, "utility", least_wealth=least_wealth, saturation=saturation)


DECORATORS.update(premium=principle, criterion=criterion, distortion=distortion, utility=utility)
