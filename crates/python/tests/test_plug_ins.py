"""A Python function gives what the built-in kind with the same formula gives."""

import math
import pickle
import sys
import traceback

import numpy as np
import pytest

import cedent
from cedent import claims, contracts, criteria, premiums, utilities


@cedent.principle(convex=True)
def upper_spread(z, weight=0.8):
    return z.mean() + weight * z.layer_moment(2, z.mean(), math.inf) ** 0.5


def slopes(z):
    values, probabilities = z.as_discrete()
    return probabilities * (1 + 0.6 * (values - z.mean()))


def tail_value(position):
    kept = position.retained
    at_risk = kept.quantile(0.99)
    return position.premium + at_risk + kept.excess_mean(at_risk) / 0.01


def by_variance(z):
    return z.mean() + 0.3 * z.variance()


BUDGET = {"treaty": {"budget": 0.5}}
WEALTH = {"insurer": {"surplus": 100.0}}
PAIRS = [
    ("premium", cedent.principle(by_variance, convex=True), premiums.Variance(0.3), {}),
    (
        "premium",
        cedent.principle(by_variance, convex=True, gradient=slopes),
        premiums.Variance(0.3),
        {},
    ),
    ("premium", cedent.variance_loading(lambda v: 0.3 * v), premiums.Variance(0.3), {}),
    (
        "premium",
        cedent.distortion(math.sqrt, loading=0.2),
        premiums.ProportionalHazard(0.5, 0.2),
        {},
    ),
    ("criterion", cedent.criterion(tail_value, convex=True), criteria.TailValueAtRisk(0.99), {}),
    (
        "criterion",
        cedent.distortion(lambda s: min(100 * s, 1), kinks=[0.01]),
        criteria.TailValueAtRisk(0.99),
        {},
    ),
    (
        "criterion",
        criteria.Distortion(np.sqrt),
        criteria.Distortion(premiums.ProportionalHazard(0.5)),
        {},
    ),
    ("criterion", cedent.harm(lambda t: t * t, convex=True), criteria.Variance(), BUDGET),
    (
        "criterion",
        cedent.utility(math.sqrt, least_wealth=0),
        criteria.ExpectedUtility(utilities.Power(0.5)),
        WEALTH,
    ),
    (
        "criterion",
        criteria.ExpectedUtility(lambda w: -math.exp(-0.2 * w)),
        criteria.ExpectedUtility(utilities.Exponential(0.2)),
        {},
    ),
]


@pytest.mark.parametrize(("key", "own", "built_in", "further"), PAIRS)
def test_a_function_agrees_with_its_built_in_kind(key, own, built_in, further, tables, losses):
    problem = cedent.Problem(tables, claims=losses[:60], **further)
    found = cedent.solve(problem, **{key: own})
    expected = cedent.solve(problem, **{key: built_in})
    assert found.objective == pytest.approx(expected.objective, rel=1e-5)


def test_a_new_principle_is_priced_by_its_formula(tables, losses):
    best = cedent.solve(tables, claims=losses, premium=upper_spread)
    ceded = best.contract(losses)
    spread = np.mean(np.maximum(ceded - ceded.mean(), 0) ** 2) ** 0.5
    assert best.premium == pytest.approx(ceded.mean() + 0.8 * spread, rel=1e-9)
    assert best.premium == pytest.approx(upper_spread(ceded), rel=1e-9)
    assert best.status == "optimal" and best.gap <= 1e-6 * best.objective
    assert pickle.loads(pickle.dumps(best)).problem.to_dict() == best.problem.to_dict()


def test_an_undeclared_function_gets_no_certificate(tables):
    assert cedent.solve(tables, premium=lambda z: 2 * z.mean()).status == "best-found"


def test_a_functions_arguments_are_keys(tables):
    given = cedent.Problem(tables, premium=upper_spread, contract=contracts.Layer(1, 2))
    prices = [cedent.evaluate(given, premium=upper_spread.using(weight=w)).premium for w in (0, 1)]
    swept = cedent.sweep(given, {"premium.weight": [0, 1], "contract.limit": [2]})
    assert list(swept.to_frame()["premium"]) == prices and prices[0] < prices[1]
    with pytest.raises(cedent.InvalidInput, match="premium.wieght.*weight"):
        cedent.evaluate(given, premium=upper_spread.using(wieght=1))


def test_functions_of_one_name_stay_apart(tables):
    def variance(z):
        return 4 * z.mean()

    choices = [lambda z: 2 * z.mean(), lambda z: 3 * z.mean(), variance, premiums.Variance(0)]
    swept = cedent.sweep(tables, {"premium": choices, "contract": [contracts.QuotaShare(1)]})
    prices = [point.premium for point in swept.points]
    assert prices == pytest.approx(np.array([2, 3, 4, 1]) * math.exp(0.5))


def test_a_principle_can_call_others(tables):
    def blend(z):
        return (upper_spread.using(weight=0)(z) + premiums.ExpectedValue(2)(z)) / 2

    given = cedent.Problem(tables, contract=contracts.Layer(1, 2))
    assert cedent.evaluate(given, premium=blend).premium == pytest.approx(
        cedent.evaluate(given).premium
    )


class Own(Exception):
    pass


def faulty(_):
    raise Own("mine")


@pytest.mark.parametrize(
    "change",
    [
        {"premium": faulty},
        {"premium": lambda z: z.expect(faulty)},
        {"premium": cedent.variance_loading(faulty)},
        {"premium": cedent.distortion(faulty)},
        {"criterion": faulty},
        {"criterion": cedent.harm(faulty)},
        {"criterion": cedent.utility(faulty)},
    ],
)
@pytest.mark.parametrize("ask", [cedent.solve, lambda p: cedent.sweep(p, {"claims.mu": range(50)})])
def test_an_exception_comes_back_with_its_traceback(ask, change, tables):
    with pytest.raises(Own, match="mine") as raised:
        ask(cedent.Problem(tables, **change))
    assert traceback.extract_tb(raised.value.__traceback__)[-1].name == "faulty"


@pytest.mark.parametrize(
    ("premium", "error", "words"),
    [
        (lambda z: None, TypeError, "`lambda` must return a real number, not None"),
        (lambda z: math.nan, cedent.PlugInError, "NaN"),
        (cedent.harm(abs), cedent.InvalidInput, "cannot be a premium principle"),
        (cedent.distortion(lambda s: 2 * s), cedent.InvalidInput, r"w\(1\) = 1"),
        (
            cedent.principle(by_variance, convex=True, gradient=lambda z: [1.0]),
            cedent.PlugInError,
            "each outcome",
        ),
    ],
)
def test_a_function_that_breaks_its_contract_is_named(premium, error, words, tables):
    with pytest.raises(error, match=words):
        cedent.solve(tables, premium=premium)


def test_a_lent_law_ends_with_its_call(tables):
    kept = []
    cedent.evaluate(tables, premium=lambda z: kept.append(z) or 1.0, contract="none")
    with pytest.raises(cedent.InvalidInput, match="only for that call"):
        kept[0].mean()


def test_check_refutes_a_false_declaration_and_no_true_one():
    assert cedent.check(upper_spread).is_sound
    assert cedent.check(cedent.criterion(tail_value, convex=True))
    assert cedent.check(cedent.utility(lambda w: -math.exp(-w)))
    assert cedent.check(claims.Gamma(2, 1))
    findings = cedent.check(cedent.principle(by_variance, monotone=True), unit=100)
    assert not findings.is_sound and findings.counterexample("monotonicity")
    with pytest.raises(Own):
        cedent.check(cedent.principle(faulty))


def test_a_utility_that_would_mislead_is_refused():
    with pytest.raises(ValueError, match="last digits"):
        cedent.solve(
            claims=[0.5, 1.0, 4.0],
            premium={"kind": "expected-value", "loading": 0.4},
            criterion=cedent.utility(lambda w: 1 - math.exp(-w)),
            insurer={"surplus": 33},
        )


@pytest.mark.skipif(sys.version_info < (3, 11), reason="exceptions have no notes")
def test_an_overflow_names_the_argument(tables):
    with pytest.raises(OverflowError, match=r"called the function with -\d"):
        cedent.solve(tables, criterion=cedent.utility(lambda w: -math.exp(-1e9 * w)))


def test_a_negative_premium_gets_a_warning(tables):
    with pytest.warns(cedent.CedentWarning, match="The premium is negative"):
        cedent.solve(tables, premium=lambda z: -z.mean())


@pytest.mark.parametrize(
    ("criterion", "heading"),
    [
        (cedent.criteria.Expectile(0.9), "Expectile at 90%"),
        (cedent.criteria.RangeValueAtRisk(0.9, 0.99), "Range value at risk from 90% to 99%"),
    ],
)
def test_a_heading_has_the_levels_of_its_criterion(tables, criterion, heading):
    assert heading in str(cedent.solve(tables, criterion=criterion))


def test_a_function_may_be_called_from_a_solver_s_second_thread():
    # With a frequency and no family, two threads share the families.
    problem = cedent.Problem(
        claims=cedent.claims.Gamma(2, 0.5),
        frequency=cedent.frequencies.Poisson(3),
        premium=cedent.premiums.StandardDeviation(0.3),
        criterion=cedent.criteria.TailValueAtRisk(0.9),
    )
    own = cedent.principle(lambda z: z.mean() + 0.3 * z.variance() ** 0.5, convex=True)
    levels = {"criterion.level": [0.8, 0.9, 0.95]}
    swept = [cedent.sweep(problem, levels, **keys).points for keys in ({}, {"premium": own})]
    for built_in, ours in zip(*swept, strict=True):
        assert ours.objective == pytest.approx(built_in.objective, rel=1e-5)


def test_a_distortion_that_rounds_at_small_probabilities_prices_a_heavy_tail():
    def price(premium):
        contract = contracts.StopLoss(2)
        heavy = claims.Lomax(1.5, 0.5)
        return cedent.evaluate(claims=heavy, premium=premium, criterion="mean", contract=contract)

    textbook = cedent.distortion(lambda s: 1 - (1 - s) ** 1.6)
    assert price(textbook).premium == pytest.approx(price(premiums.DualPower(1.6)).premium, 1e-9)
