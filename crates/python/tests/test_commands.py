"""Each question gives what the command line gives, from every form of input."""

import math
import pickle
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import polars as pl
import pytest

import cedent

QUESTIONS = [
    (cedent.solve, {}, ["solve"]),
    (cedent.solve, {"bootstrap": 8, "seed": 3}, ["solve", "--bootstrap", 8, "--seed", 3]),
    (cedent.solve, {"set": {"premium.loading": 2}}, ["solve", "--set", "premium.loading=2"]),
    (cedent.solve, {"solver": "search"}, ["solve", "--solver", "search"]),
    (cedent.evaluate, {"losses": [2, 9]}, ["evaluate", "--loss", 2, "--loss", 9]),
    (cedent.compare, {}, ["compare"]),
    (
        cedent.sweep,
        {"vary": {"premium.loading": [0.5, 1.5]}},
        ["sweep", "--vary", "premium.loading=0.5,1.5"],
    ),
    (cedent.frontier, {"points": 4}, ["frontier", "--points", 4]),
    (cedent.simulate, {"paths": 1e3}, ["simulate", "--paths", 1000]),
]


@pytest.mark.parametrize(("ask", "options", "words"), QUESTIONS)
def test_a_result_is_the_command_lines(ask, options, words, problem_file, command, tmp_path):
    result = ask(problem_file, **options)
    assert result.to_dict() == command(words[0], problem_file, *words[1:])
    again = pickle.loads(pickle.dumps(result))
    assert again == result and str(again) == str(result)
    assert len(again.to_frame()) == len(again.to_polars()) > 0
    assert again.plot().has_data()
    assert "<pre" in again._repr_html_()
    assert "To run it again" in again.report(tmp_path / "report.html").read_text()


def test_a_fit_is_the_command_lines(problem_file, losses, command, tmp_path):
    expected = command("fit", problem_file.with_name("claims.csv"))
    for claims in (problem_file, problem_file.with_name("claims.csv"), losses):
        assert cedent.fit(claims).to_dict()["fits"] == expected["fits"]
    fits = cedent.fit(pd.DataFrame({"Id": range(400), "Paid": losses}), column="Paid")
    assert fits.law("lognormal")["mu"] == pytest.approx(np.log(losses).mean(), abs=1e-6)
    assert list(fits.to_frame()["family"]) == [fit["family"] for fit in expected["fits"]]
    assert len(pickle.loads(pickle.dumps(fits)).plot().lines) == 5
    assert "Best fit" in cedent.report(fits, tmp_path / "fits.html").read_text()


def test_every_example_gives_what_the_command_line_gives(command, tmp_path):
    for name in command("example", "--list"):
        problem = cedent.example(name)
        path = tmp_path / f"{name}.toml"
        path.write_text(problem.to_toml())
        assert cedent.Problem(path).to_dict() == command("example", name)
        ask = "evaluate" if "contract" in problem.to_dict() else "solve"
        result = getattr(cedent, ask)(problem)
        assert result.to_dict() == command(ask, path), name
        assert result.plot().has_data(), name
        plt.close("all")


def test_a_dict_keywords_and_classes_are_the_same_problem(tables):
    best = cedent.solve(tables)
    assert best == cedent.solve(**tables)
    assert best == cedent.solve(
        claims=cedent.claims.Lognormal(0.0, 1.0),
        premium=cedent.premiums.ExpectedValue(1.0),
        criterion=cedent.criteria.TailValueAtRisk(0.99),
    )
    # At a loading of 1 the retention is the median, and nothing limits the cover.
    assert best.status == "optimal"
    assert best.contract.retention == pytest.approx(1.0)
    assert best.contract([0.5, 3.0]) == pytest.approx([0.0, 2.0])
    assert best.ceded.mean == pytest.approx(best.premium / 2)
    assert cedent.evaluate(tables, contract=best.contract).objective == best.objective


@pytest.mark.parametrize(
    "form",
    [
        list,
        np.asarray,
        lambda x: np.repeat(x, 2)[::2],
        lambda x: x.astype(">f8"),
        lambda x: x.astype(object),
        lambda x: x.reshape(-1, 1),
        pd.Series,
        lambda x: pd.Series(x, dtype="Float64", index=np.arange(len(x))[::-1]),
        pl.Series,
        lambda x: pd.DataFrame({"Loss": x}),
        lambda x: cedent.claims.Data(pl.DataFrame({"Id": range(len(x)), "Loss": x}), column="Loss"),
    ],
)
def test_claims_in_memory_are_those_of_a_file(form, losses, problem_file):
    in_memory = cedent.solve(problem_file, claims=form(losses))
    assert in_memory.to_dict() == cedent.solve(problem_file).to_dict()


def test_only_a_column_may_have_brought_a_total_along():
    amounts = [10, 20, 30, 40, 100]
    assert cedent.law(amounts).mean() == cedent.law(iter(amounts)).mean() == pytest.approx(40)
    with pytest.raises(cedent.InvalidInput, match="totals row"):
        cedent.law(pd.Series(amounts))


def test_claims_may_be_a_parquet_file(losses, tmp_path):
    pl.DataFrame({"Loss": losses}).write_parquet(tmp_path / "claims.parquet")
    assert cedent.law(tmp_path / "claims.parquet").mean() == pytest.approx(losses.mean())


@pytest.mark.parametrize("library", [pd, pl])
def test_dates_in_a_frame_give_the_frequency(library, losses):
    days = np.datetime64("2015-01-01") + (np.arange(400) * 1826 // 400)
    claims = cedent.claims.Data(
        library.DataFrame({"Day": days, "Loss": losses}), column="Loss", date="Day"
    )
    assert cedent.total(claims, "poisson").mean() == pytest.approx(losses.sum() / 5)


def test_a_problem_keeps_its_claims_and_its_folder(
    problem_file, losses, monkeypatch, tmp_path_factory
):
    monkeypatch.chdir(problem_file.parent)
    from_file = pickle.dumps(cedent.Problem("problem.toml"))
    from_array = cedent.Problem("problem.toml", claims=losses)
    expected = cedent.solve("problem.toml").objective
    losses *= 2
    monkeypatch.chdir(tmp_path_factory.mktemp("elsewhere"))
    assert cedent.solve(pickle.loads(from_file)).objective == expected
    assert cedent.solve(from_array).objective == expected


def test_an_infinite_number_is_a_number(tables):
    heavy = cedent.claims.Lomax(1.5, 1.0)
    result = cedent.evaluate(tables, claims=heavy, contract=cedent.contracts.Layer(1.0, math.inf))
    assert result.ceded.variance == math.inf
    assert result.to_dict()["ceded"]["variance"] == "inf"


def test_a_sweep_marks_a_point_without_an_answer(tables):
    frame = cedent.sweep(tables, {"premium.loading": np.array([-1.0, 1.0])}).to_frame()
    assert list(frame["status"]) == ["invalid", "optimal"]
    assert frame["contract.retention"][1] == pytest.approx(1.0)


@pytest.mark.parametrize(
    ("change", "key", "words"),
    [
        ({"premium": "nonsense"}, "premium.kind", "unknown premium kind"),
        ({"criterion": cedent.criteria.ValueAtRisk(99)}, "criterion.level", "below 1"),
        ({"criterion": cedent.criteria.ValueAtRisk(math.nan)}, "criterion.level", "NaN"),
        ({"criterion": cedent.criteria.Variance}, "criterion", "call it"),
        ({"tretay": {}}, "tretay", "`treaty`"),
        ({"claims": np.ones((3, 3))}, "claims", "one dimension"),
        ({"claims": np.arange(9) > 5}, "claims", "true and false"),
        ({"claims": cedent.claims.Data(pd.DataFrame(np.eye(2)), column=1)}, "claims", "numbered"),
        ({"claims": object()}, "claims", "cannot be object"),
        ({"claims": [1.0, -2.0, 3.0]}, "claims", "negative"),
        ({"claims": np.array([])}, "claims", "no "),
        ({"claims": pd.Series(["1", "x", "3"])}, "claims", "x"),
    ],
)
def test_bad_input_names_the_key(change, key, words, tables):
    with pytest.raises(ValueError, match=words) as raised:
        cedent.solve(tables, **change)
    assert isinstance(raised.value, cedent.InvalidInput)
    assert pickle.loads(pickle.dumps(raised.value)).key.startswith(key)


def test_a_mistake_in_a_file_has_its_position(problem_file):
    problem_file.write_text(problem_file.read_text().replace("loading", "laoding"))
    with pytest.raises(cedent.InvalidInput, match=r"problem.toml:2:38.*`loading`"):
        cedent.solve(problem_file)


def test_no_solution_is_not_bad_input():
    with pytest.raises(cedent.NoSolution, match="no positive expected profit") as raised:
        cedent.solve(cedent.example("guerra-centeno"), set={"insurer.income": 0.9})
    assert not isinstance(raised.value, ValueError)


def test_warnings_point_at_the_callers_line(problem_file):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        swept = cedent.sweep(problem_file, {"premium.loading": [60]})
    assert any("handful" in sentence for sentence in swept.warnings)
    assert [str(warning.message) for warning in caught] == swept.warnings
    assert {(w.category, w.filename) for w in caught} == {(cedent.CedentWarning, __file__)}


def test_a_name_stays_text_in_a_notebook(tables):
    parts = [cedent.contracts.Layer(1, 2).using(name="<script>")]
    result = cedent.evaluate(tables, contract=cedent.contracts.Programme(parts))
    assert "&lt;script&gt;" in result._repr_html_() and "<script>" not in result._repr_html_()
