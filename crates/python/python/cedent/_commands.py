"""The questions that can be asked of a problem."""

import numbers
import os
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from cedent import _native
from cedent._arrays import doubles_of
from cedent._encode import Encoder
from cedent._errors import Stopped, invalid, warn
from cedent._kind import Kind
from cedent._problem import Problem, Source, as_problem
from cedent._question import Progress, Question
from cedent._result import Result
from cedent._results import Comparison, Evaluation, Fits, Frontier, Simulation, Solution, Sweep

_SOLVE_OPTIONS = ("solver", "bootstrap", "seed", "confidence", "executor", "progress")

AnyResult = TypeVar("AnyResult", bound=Result)


def _answer(
    sort: type[AnyResult],
    problem: Problem,
    table: dict[str, Any],
    solver: str | Kind | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> AnyResult:
    question = Question(problem, table, solver.kind if isinstance(solver, Kind) else solver)
    answer = question.ask(progress, executor)
    if answer.is_interrupted:
        stopped = Stopped("the best so far is this exception's `result`: `sys.last_value.result`")
        stopped.result = sort(question, answer)
        raise stopped
    warn(answer.warnings())
    return sort(question, answer)


def _whole(name: str, value: Any) -> int:
    """A count or a seed, which may have been written as 1e6."""
    try:
        if not isinstance(value, bool) and value == int(value) and 0 <= value < 2**64:
            return int(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise invalid(name, f"must be a whole number of 0 or more, not {value!r}")


def _sampling(seed: int, confidence: float, paths: int | None = None) -> dict[str, Any]:
    if not isinstance(confidence, numbers.Real):
        raise invalid("confidence", f"must be a number such as 0.95, not {confidence!r}")
    count = None if paths is None else _whole("paths", paths)
    return Encoder().table({"seed": _whole("seed", seed), "confidence": confidence, "paths": count})


def solve(
    problem: Source = None,
    *,
    set: Mapping[str, Any] | None = None,
    solver: str | Kind | None = None,
    bootstrap: int | None = None,
    seed: int = 1,
    confidence: float = 0.95,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **tables: Any,
) -> Solution:
    """Find the best contract, or settle the open terms of a programme.

    >>> best = cedent.solve(
    ...     claims=frame["Loss"],
    ...     premium=cedent.premiums.ExpectedValue(0.4),
    ...     criterion=cedent.criteria.TailValueAtRisk(0.99),
    ... )
    >>> best.objective, best.status, best.gap, best.contract(2e6)

    Args:
        problem: The path of a problem file, a dict of its shape, or a `Problem`.
        set: Other values for dotted keys, as in `{"premium.loading": 0.3}`. None removes a key.
        solver: The optimiser to use, and not the most specific one that applies.
        bootstrap: Resample the claims this many times, for intervals.
        seed: The seed of the resamples.
        confidence: The confidence of their intervals.
        executor: Where to solve the resamples: any executor of `concurrent.futures`, or Dask's.
            The result is the same as without one, which uses all of this machine's cores.
        progress: Called as `progress(task, done, total)` during a long run, in place of the lines
            that it writes to standard error.
        **tables: The problem's tables, such as `claims`, `frequency`, `premium`, `criterion`,
            `insurer`, `treaty`, `constraints`, `years` and `covers`. Each replaces that of
            `problem`.

    Raises:
        InvalidInput: The input is not valid.
        NoSolution: The problem has no answer.
    """
    table: dict[str, Any] = {"ask": "solve"}
    if bootstrap is not None:
        table |= {"bootstrap": _whole("bootstrap", bootstrap), **_sampling(seed, confidence)}
    elif executor is not None:
        raise invalid("executor", "runs the resamples of a `bootstrap`, and none was asked for")
    return _answer(Solution, as_problem(problem, set, tables), table, solver, progress, executor)


def evaluate(
    problem: Source = None,
    *,
    set: Mapping[str, Any] | None = None,
    losses: ArrayLike = (),
    progress: Progress | None = None,
    **tables: Any,
) -> Evaluation:
    """Price and score the problem's `contract`, or its `covers` as they are written.

    Args:
        losses: Show who pays what of each of these, in the table `splits`.

    The other arguments are those of `solve`.
    """
    amounts = doubles_of(losses).ravel()
    if not np.isfinite(amounts).all():
        raise invalid("losses", "must be finite numbers")
    table = {"ask": "evaluate", "loss": amounts.tolist()}
    return _answer(Evaluation, as_problem(problem, set, tables), table, None, progress)


def compare(
    problem: Source = None,
    *,
    set: Mapping[str, Any] | None = None,
    solver: str | Kind | None = None,
    progress: Progress | None = None,
    **tables: Any,
) -> Comparison:
    """Set the best contract beside no reinsurance and the best of each standard family.

    The arguments are those of `solve`.
    """
    return _answer(
        Comparison, as_problem(problem, set, tables), {"ask": "compare"}, solver, progress
    )


def sweep(
    problem: Source = None,
    vary: Mapping[str, Iterable[Any]] | None = None,
    *,
    set: Mapping[str, Any] | None = None,
    solver: str | Kind | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **tables: Any,
) -> Sweep:
    """Solve at each value of one or two keys. Varying a key of `contract` evaluates instead.

    >>> cedent.sweep("fire.toml", {"premium.loading": numpy.linspace(0.1, 1, 10)}).to_frame()

    A point without an answer has a `status` and an `error` that say why, and the sweep goes on.

    Args:
        vary: The values of each dotted key. They may be whole tables, kinds or functions.
        executor: Where to solve the points, as for the bootstrap of `solve`.

    The other arguments are those of `solve`.
    """
    if not isinstance(vary, Mapping):
        raise invalid("vary", "needs the values of each key, as in {'premium.loading': [0.1, 0.2]}")
    posed = as_problem(problem, set, tables)
    encoder = Encoder(posed._objects)
    variations = {}
    for key, values in vary.items():
        if isinstance(values, (str, Mapping)) or not isinstance(values, Iterable):
            raise invalid("vary", f"needs a list of values for `{key}`")
        path = tuple(key.split("."))
        variations[key] = [encoder.value(value, path) for value in values]
    table = {"ask": "sweep", "vary": variations}
    swept = _answer(Sweep, posed._with_objects(encoder.objects), table, solver, progress, executor)
    swept._compiled().verdict()
    return swept


def frontier(
    problem: Source = None,
    *,
    set: Mapping[str, Any] | None = None,
    solver: str | Kind | None = None,
    points: int | None = None,
    progress: Progress | None = None,
    **tables: Any,
) -> Frontier:
    """Trace the least expected cost at each value of the criterion.

    With a `reinsurer` that has a criterion, it traces one party's best against the other's.

    Args:
        points: The number of points, which is 20 unless given.

    The other arguments are those of `solve`.
    """
    table = {"ask": "frontier", "points": None if points is None else _whole("points", points)}
    return _answer(Frontier, as_problem(problem, set, tables), table, solver, progress)


def simulate(
    problem: Source = None,
    *,
    set: Mapping[str, Any] | None = None,
    solver: str | Kind | None = None,
    paths: int | None = None,
    seed: int = 1,
    confidence: float = 0.95,
    progress: Progress | None = None,
    **tables: Any,
) -> Simulation:
    """Check the problem's `contract`, or else the best one, by simulation.

    Args:
        paths: The number of paths or periods. Unless given it is up to a million.
        seed: The seed of the random numbers.
        confidence: The confidence of the interval.

    The other arguments are those of `solve`.
    """
    table = {"ask": "simulate", **_sampling(seed, confidence, paths)}
    return _answer(Simulation, as_problem(problem, set, tables), table, solver, progress)


def ask(
    question: str,
    problem: Source = None,
    *,
    set: Mapping[str, Any] | None = None,
    solver: str | Kind | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Result:
    """Ask any question of the command line by its name, with its options as keywords.

    >>> cedent.ask("frontier", "fire.toml", points=5).to_dict()

    The other arguments are those of `solve`.
    """
    posed = as_problem(problem, set, {})
    if question == "fit":
        return fit(posed, **options)
    return _answer(Result, posed, {**Encoder().table(options), "ask": question}, solver, progress)


def _is_problem(source: Any) -> bool:
    if isinstance(source, (str, os.PathLike)):
        return Path(source).suffix.lower() in (".toml", ".json")
    return isinstance(source, Problem) or (isinstance(source, Mapping) and "claims" in source)


def fit(
    claims: Any, *, family: str | None = None, tail_threshold: float | None = None, **keys: Any
) -> Fits:
    """Fit laws to claims by maximum likelihood, and rank them.

    >>> fits = cedent.fit(frame, column="Loss", threshold=50_000)
    >>> fits.to_frame(), fits.plot(), fits.best.quantile(0.99)

    Args:
        claims: An array, a column, a data frame or the path of a claims file; or a problem, or
            its `claims`, of the kind `data` or `fitted`.
        family: Fit only this family, or `pareto-tail`.
        tail_threshold: Where a `pareto-tail` starts.
        **keys: How to read the claims, as for `cedent.claims.Data`.
    """
    if _is_problem(claims):
        problem = Problem(claims)
    elif isinstance(claims, Kind) or (isinstance(claims, Mapping) and "kind" in claims):
        problem = Problem(claims=claims)
    else:
        problem = Problem(claims={"kind": "data", "path": claims})
    changes = {f"claims.{key}": value for key, value in keys.items() if value is not None}
    table = {"ask": "fit", "family": family, "tail_threshold": tail_threshold}
    return _answer(Fits, problem.set(changes), table)


def report(
    problem: "Source | Result" = None,
    path: "str | os.PathLike[str] | None" = None,
    **options: Any,
) -> Path:
    """Solve, and write the report as a web page or as a workbook by the path's ending.

    Args:
        problem: As for `solve`. Given any result instead, it writes the report on that.
        path: Where to write, such as `report.html`.
        **options: The other arguments of `solve`.
    """
    if path is None:
        raise invalid("path", "is missing (where to write the report, such as report.html)")
    if not isinstance(problem, Result):
        own = {key: options.pop(key) for key in _SOLVE_OPTIONS if key in options}
        posed = as_problem(problem, options.pop("set", None), options)
        posed._check_report(path, {})
        return solve(posed, **own).report(path)
    if options:
        raise invalid(next(iter(options)), "cannot change a result that has been computed")
    return problem.report(path)


def kinds(name: str | None = None) -> dict[str, Any]:
    """Every kind with its keys and ranges, or one category or kind, as `cedent list --json`."""
    return _native.catalogue(name)


def schema() -> dict[str, Any]:
    """The JSON Schema of a problem file."""
    return _native.schema()
