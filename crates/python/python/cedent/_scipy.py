"""Frozen laws of `scipy.stats` as kinds. SciPy itself is never imported here."""

import math
from typing import Any

import numpy as np

from cedent._errors import invalid
from cedent._kind import Referenced
from cedent._tabulate import Untabulated, tabulate

# A discrete law is listed outcome by outcome, up to this many.
MOST_OUTCOMES = 1_000_000
# The tail is read from the density at the median times each power of 2 up to this one.
DOUBLINGS = 400
# Two hazard rates or two tail indices this close, relatively, count as a limit that was reached.
SETTLED = 0.02


def is_frozen(value: object) -> bool:
    """Whether this is a law of `scipy.stats` with its parameters filled in."""
    return hasattr(type(value), "isf") and hasattr(value, "dist") and hasattr(value, "kwds")


def _parameters(frozen: Any) -> dict[str, float]:
    shapes = (frozen.dist.shapes or "").replace(",", " ").split()
    given = dict(zip([*shapes, "loc", "scale"], frozen.args, strict=False))
    return {
        name: float(value) for name, value in {"loc": 0, "scale": 1, **given, **frozen.kwds}.items()
    }


def _family(frozen: Any) -> str:
    """SciPy's name for the family. A user's subclass has none, whatever it calls itself."""
    return str(frozen.dist.name) if type(frozen.dist).__module__.startswith("scipy.") else ""


def _own_kind(frozen: Any) -> dict[str, Any] | None:
    """The same law as one of cedent's kinds, which has its moments in closed form."""
    p = _parameters(frozen)
    scale = p["scale"]
    table: dict[str, Any]
    match _family(frozen):
        case "expon":
            table = {"kind": "exponential", "mean": scale}
        case "gamma" | "erlang":
            table = {"kind": "gamma", "shape": p["a"], "scale": scale}
        case "lognorm":
            table = {"kind": "lognormal", "mu": math.log(scale), "sigma": p["s"]}
        case "weibull_min":
            table = {"kind": "weibull", "shape": p["c"], "scale": scale}
        case "lomax":
            table = {"kind": "lomax", "shape": p["c"], "scale": scale}
        case "pareto":
            table = {"kind": "pareto", "shape": p["b"], "min": scale}
        case "genpareto":
            table = {"kind": "generalized-pareto", "shape": p["c"], "scale": scale}
        case "burr12":
            table = {"kind": "burr", "shape": p["d"], "power": p["c"], "scale": scale}
        case "fisk":
            table = {"kind": "loglogistic", "shape": p["c"], "scale": scale}
        case "gengamma" if p["c"] > 0:
            table = {"kind": "generalized-gamma", "shape": p["a"], "power": p["c"], "scale": scale}
        case "invgauss":
            table = {"kind": "inverse-gaussian", "mean": p["mu"] * scale, "shape": scale}
        case "uniform":
            table = {"kind": "uniform", "min": 0, "max": scale}
        case "invgamma":
            table = {"kind": "inverse-gamma", "shape": p["a"], "scale": scale}
        case "invweibull":
            table = {"kind": "frechet", "shape": p["c"], "scale": scale}
        case "beta":
            table = {"kind": "beta", "alpha": p["a"], "beta": p["b"], "max": scale}
        case _:
            return None
    if p["loc"] < 0:
        return None
    return {**table, "shift": p["loc"]} if p["loc"] else table


def _counts(frozen: Any) -> dict[str, Any] | None:
    """The frequency that this law is, once its least outcome is moved to 0."""
    p = _parameters(frozen)
    match _family(frozen):
        case "poisson":
            return {"kind": "poisson", "mean": p["mu"]}
        case "binom":
            return {"kind": "binomial", "trials": p["n"], "probability": p["p"]}
        case "nbinom" | "geom" | "planck":
            mean = frozen.mean() - frozen.support()[0]
            return {"kind": "negative-binomial", "mean": mean, "variance": frozen.var()}
    return None


def frequency(frozen: Any, key: str) -> dict[str, Any]:
    """The table of a count's law."""
    counts = _counts(frozen)
    if counts is None or frozen.support()[0] != 0:
        raise invalid(
            key,
            "of SciPy's laws, a frequency may be `poisson`, `binom`, `nbinom` or `geom`, and it "
            "has to start at 0, as geom(0.3, loc=-1) does",
        )
    return counts


def claims(frozen: Any, key: str) -> dict[str, Any] | Referenced:
    """The table or the object that stands for a law of losses."""
    ends = np.asarray(frozen.support(), dtype=np.float64)
    if ends.shape != (2,) or np.isnan(ends).any():
        raise invalid(key, "the SciPy law needs one valid number for each parameter")
    lower, upper = ends.tolist()
    if lower < 0:
        raise invalid(key, f"a loss is never negative, and this law starts at {lower}")
    if hasattr(frozen.dist, "pdf"):
        try:
            return _own_kind(frozen) or ForeignLaw(frozen)
        except Untabulated as reason:
            raise invalid(key, f"this SciPy law cannot be used, since {reason}") from None
    if hasattr(frozen.dist, "xk"):
        values = frozen.dist.xk + _parameters(frozen)["loc"]
        return {"kind": "discrete", "values": values, "probabilities": frozen.dist.pk}
    if upper - lower >= MOST_OUTCOMES:
        if counts := _counts(frozen):
            return CountedLaw(frozen, counts, lower)
        raise invalid(
            key,
            f"a discrete SciPy law of losses may have at most {MOST_OUTCOMES} outcomes, unless it "
            "is `poisson`, `binom`, `nbinom` or `geom`",
        )
    values = np.arange(lower, upper + 1)
    return {"kind": "discrete", "values": values, "probabilities": frozen.pmf(values)}


def _tail(frozen: Any, furthest: float) -> tuple[str, float]:
    """How an unbounded law's density f falls, as far out as SciPy can compute it.

    The slope -d ln f / dx settles at the rate of an exponential tail, and -d ln f / d ln x at one
    more than the index of a power tail. A tail between the two, as the lognormal's, has every
    moment and no exponential one.
    """
    x = float(frozen.median()) * 2.0 ** np.arange(DOUBLINGS)
    with np.errstate(all="ignore"):
        log_density = np.asarray(frozen.logpdf(x), dtype=np.float64)
    # A density computed as it stands loses its digits just before it underflows.
    is_sound = np.isfinite(log_density) & (x <= furthest)
    if not is_sound.all():
        is_sound &= (log_density > -700) | (log_density < -750)
    usable = int(np.argmin(np.append(is_sound, False)))
    falls = -np.diff(log_density[:usable])
    if len(falls) < 3:
        return "exponential", math.inf
    far = len(falls) - 1
    near = far - max(1, far // 8)
    rates = falls / x[: len(falls)]
    if rates[far] > (1 + SETTLED) * rates[near]:
        return "exponential", math.inf
    if rates[far] > (1 - SETTLED) * rates[near]:
        return "exponential", float(rates[far])
    if falls[far] > (1 + SETTLED) * falls[near]:
        return "heavy", math.inf
    # Rounding lets an index of exactly 2 say that the variance is infinite.
    return "heavy", round(float(falls[far]) / math.log(2) - 1, 8)


def _check_moments(frozen: Any, tail: str, figure: float) -> None:
    """Refuse a tail that was misread, where SciPy has formulas for the moments to tell by."""
    if not any("_stats" in vars(own) for own in type(frozen.dist).__mro__[:-3]):
        return
    for order, moment in enumerate(frozen.stats("mv"), start=1):
        if math.isfinite(moment) != (tail != "heavy" or order < figure):
            raise Untabulated("its density and its moments disagree on how heavy its tail is")


class ForeignLaw(Referenced):
    """A continuous law that only SciPy has, with its density tabulated."""

    category = "claims"
    _sort = "law"

    def __init__(self, frozen: Any) -> None:
        self.frozen = frozen
        self.kind = f"scipy-{frozen.dist.name}"
        self._define({})
        lower, upper = (float(end) for end in frozen.support())
        self.table, furthest = tabulate(frozen, self._kinks())
        tail = ("bounded", upper) if math.isfinite(upper) else _tail(frozen, furthest)
        _check_moments(frozen, *tail)
        self.outline = (lower, *tail, self._kinks())

    def _kinks(self) -> list[float]:
        p = _parameters(self.frozen)
        match _family(self.frozen):
            case "triang" | "trapezoid":
                return [p["loc"] + p["scale"] * p[name] for name in ("c", "d") if name in p]
            case "loglaplace":
                return [p["loc"] + p["scale"]]
        return [p["loc"] + p["scale"] * edge for edge in getattr(self.frozen.dist, "_hbins", [])]

    def _identity(self) -> object:
        return self.frozen


class CountedLaw(Referenced):
    """Whole losses without end, as the total of a random number of claims of 1.

    A list of outcomes would have to be cut off, and would then pass for a bounded law.
    """

    category = "claims"
    _sort = "count"

    def __init__(self, frozen: Any, counts: dict[str, Any], least: float) -> None:
        self.frozen = frozen
        self.kind = f"scipy-{frozen.dist.name}"
        self._define({"shift": least or None})
        self.counts = {
            key: value if key == "kind" else float(value) for key, value in counts.items()
        }

    def _identity(self) -> object:
        return self.frozen
