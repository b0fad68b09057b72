"""The result of each question."""

from typing import TYPE_CHECKING, Any

from cedent import _plots
from cedent._contract import Contract, Payout
from cedent._errors import invalid
from cedent._law import Claims, ClaimsTable, Law
from cedent._result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Evaluation(Result):
    """The figures of a contract or of a programme, from `cedent.evaluate`."""

    _main_table = ("by_cover", "risks", "splits")

    @property
    def objective(self) -> float:
        """The criterion's value."""
        return float(self._table()["objective"])

    @property
    def premium(self) -> float:
        """The reinsurance premium for a period."""
        return float(self._table()["premium"])

    @property
    def contract(self) -> Contract:
        """The contract, to call on a loss. For a dynamic strategy it is the one to hold now."""
        if "contract" not in self._table():
            raise AttributeError("contract")
        return Contract(self._table()["contract"])

    @property
    def contracts(self) -> list[Contract]:
        """On joint scenarios, the contract of each risk, to call on its loss or its trigger."""
        if "contracts" not in self._table():
            raise AttributeError("contracts")
        tables = self._table()["contracts"]
        return [(Payout if table["kind"] == "payout" else Contract)(table) for table in tables]

    @property
    def worst_law(self) -> Claims:
        """Under a set of laws, the one that is worst for this contract. It serves as `claims`."""
        if "worst_law" not in self._table():
            raise AttributeError("worst_law")
        return ClaimsTable(self._table()["worst_law"])

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw who pays what of a loss; a strategy by surplus; or a programme by return period.

        Where the optimiser gives them, a second scale has each slice's marginal saving and cost.
        """
        ax = _plots.axes(ax)
        if "strategy" in self.tables:
            table = self._columns("strategy")
            terms = [
                name for name in table if name.startswith("contract.") and name != "contract.kind"
            ]
            _plots.against(ax, table, "surplus", terms)
        elif "contracts" in self._table():
            _plots.by_risk(ax, self.contracts, self._table()["risks"])
        elif "contract" in self._table():
            _plots.shares(
                ax, self.contract, Law(self.problem._study().claims(self._table().get("policy")))
            )
            if "margins" in self.tables:
                _plots.margins(ax, self._columns("margins"))
        else:
            table = self._columns("return_periods")
            _plots.against(ax, table, "period", [name for name in table if name != "period"])
            ax.set(xscale="log", xlabel="Return period in years", ylabel="Cost")
        return ax


class Solution(Evaluation):
    """The best contract or programme, from `cedent.solve`."""

    _main_table = ("by_cover", "risks", "strategy")

    @property
    def status(self) -> str:
        """`optimal` if nothing allowed is better, or else `best-found`."""
        return str(self._table()["status"])

    @property
    def gap(self) -> float | None:
        """A bound on the distance from the objective to the true optimum, where one is known."""
        gap = self._table().get("gap")
        return None if gap is None else float(gap)


class Comparison(Result):
    """The best choice beside its alternatives, from `cedent.compare`."""

    _main_table = ("choices",)

    def _lists(self) -> dict[str, list[dict[str, Any]]]:
        best = {key: value for key, value in self._table()["optimum"].items() if key != "strategy"}
        choices = [{"name": "best", **best}, *self._table()["alternatives"]]
        return {"choices": choices, **super()._lists()}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each choice's objective."""
        ax = _plots.axes(ax)
        table = self._columns(None)
        _plots.bars(ax, table["name"], table["objective"], "Objective")
        return ax


class Sweep(Result):
    """The answer at each value of one or two keys, from `cedent.sweep`."""

    _main_table = ("points",)

    def plot(self, figure: str = "objective", ax: "Axes | None" = None) -> "Axes":
        """Draw a column of `to_frame()`, such as `contract.retention`, against the first key."""
        table = self._columns(None)
        if figure not in table:
            raise invalid("", f"there is no column `{figure}`; there are: {', '.join(table)}")
        ax = _plots.axes(ax)
        _plots.sweep(ax, table, list(self._table()["points"][0]["values"]), figure)
        return ax


class Frontier(Result):
    """The best choice at each level of risk, from `cedent.frontier`."""

    _main_table = ("points",)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the optimised figure against the bounded one."""
        ax = _plots.axes(ax)
        table = self._columns(None)
        ax.plot(_plots.numbers(table["x"]), _plots.numbers(table["y"]), "o-")
        ax.set(xlabel=_plots.plain(self["axes"].x), ylabel=_plots.plain(self["axes"].y))
        return ax


class Simulation(Result):
    """An objective checked by simulation, from `cedent.simulate`."""

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the simulated interval beside the computed value."""
        ax = _plots.axes(ax)
        ax.plot(_plots.numbers(self["interval"]), ["simulated"] * 2, "|-", markersize=14)
        ax.plot([self["objective"], self["computed"]], ["simulated", "computed"], "o")
        ax.set(xlabel="Objective", ylim=(-1, 2))
        return ax


class Fits(Result):
    """Laws fitted to claims, the best first, from `cedent.fit`."""

    _main_table = ("fits",)

    def _lists(self) -> dict[str, list[dict[str, Any]]]:
        fits = self._table()["fits"]
        return {
            "fits": [{key: value for key, value in fit.items() if key != "claims"} for fit in fits]
        }

    @property
    def best(self) -> Claims:
        """The best law, to use alone or as a problem's `claims`."""
        return ClaimsTable(self._table()["fits"][0]["claims"])

    def _as_kind(self, key: str) -> Any:
        raise invalid(key, "needs one law, and not all the fits: take their `best`, or a `law`")

    def law(self, family: str) -> Claims:
        """The fitted law of one family."""
        laws = {fit["family"]: fit["claims"] for fit in self._table()["fits"]}
        if family not in laws:
            raise invalid("", f"`{family}` was not fitted; these were: {', '.join(laws)}")
        return ClaimsTable(laws[family])

    def plot(self, count: int = 4, ax: "Axes | None" = None) -> "Axes":
        """Draw the tails of the claims and of the best `count` fits."""
        ax = _plots.axes(ax)
        families = [fit["family"] for fit in self._table()["fits"][:count]]
        observed = Law(self._compiled().observed())
        _plots.tails(ax, observed, {family: self.law(family) for family in families})
        return ax
