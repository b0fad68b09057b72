"""Asking a problem a question, here or on an executor."""

import concurrent.futures
import uuid
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

from cedent import _native
from cedent._problem import Problem

Progress: TypeAlias = Callable[[str, int, int], object]

# The jobs go out in at most this many batches, each of which carries the problem.
MOST_BATCHES = 128

# In a worker, the problem of the last run, so that its claims are read and fitted once.
_latest: dict[str, Problem] = {}


@dataclass(slots=True)
class Question:
    """A problem and what was asked of it, which is all that it takes to ask again."""

    problem: Problem
    table: dict[str, Any]
    solver: str | None = None

    def ask(self, progress: Progress | None = None, executor: Any = None) -> _native.Answer:
        """The answer, with the independent solves on the `executor` if there is one."""
        study = self.problem._study()
        if self.table["ask"] == "fit":
            return study.fit(self.table["family"], self.table["tail_threshold"])
        if executor is None:
            return study.ask(self.table, self.solver, progress)
        outcomes = self._spread(study.jobs(self.table, self.solver), executor, progress)
        return study.conclude(self.table, self.solver, outcomes)

    def _spread(self, jobs: list[str], executor: Any, progress: Progress | None) -> list[str]:
        if not isinstance(executor, concurrent.futures.Executor) and hasattr(
            executor, "get_executor"
        ):
            executor = executor.get_executor()  # It is a Dask client.
        run = uuid.uuid4().hex
        size = -(-len(jobs) // MOST_BATCHES)
        task = "sweeping" if self.table["ask"] == "sweep" else "resampling"
        futures = []
        outcomes: list[str] = []
        try:
            for start in range(0, len(jobs), size):
                batch = jobs[start : start + size]
                futures.append(executor.submit(_work, run, self.problem, self.solver, batch))
            for future in futures:
                outcomes += future.result()
                if progress is not None:
                    progress(task, len(outcomes), len(jobs))
        finally:
            for future in futures:
                future.cancel()
            _latest.pop(run, None)
        return outcomes

    def command(self) -> str:
        """The call that a report shows."""
        options = {**self.table, "solver": self.solver}
        name = options.pop("ask")
        options["losses"] = options.pop("loss", None)
        given = "".join(
            f", {key}={value!r}" for key, value in options.items() if value not in (None, [])
        )
        return f"cedent.{name}(problem{given})"


def _work(run: str, problem: Problem, solver: str | None, jobs: list[str]) -> list[str]:
    known = _latest.get(run)
    if known is None:
        _latest.clear()
        known = _latest[run] = problem
    return [known._study().work(job, solver) for job in jobs]
