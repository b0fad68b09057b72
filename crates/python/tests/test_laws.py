"""Laws alone, against SciPy and closed forms."""

import datetime
import inspect
import math
import pickle
import zoneinfo

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import integrate, stats

import cedent
from cedent import _scipy, claims, frequencies

FROZEN = [
    stats.expon(2, 3),
    stats.gamma(2.5, scale=1e9),
    stats.lognorm(0.7, scale=3),
    stats.weibull_min(c=0.8, scale=2),
    stats.lomax(3, scale=2),
    stats.pareto(2.5, loc=1, scale=2),
    stats.pareto(2.5, loc=-2, scale=2),
    stats.genpareto(-0.3, scale=2),
    stats.burr12(2, 3, scale=4),
    stats.fisk(3, scale=2),
    stats.gengamma(2, 0.7, scale=2),
    stats.invgauss(0.6, scale=2),
    stats.uniform(1, 4),
    stats.invgamma(3, scale=2),
    stats.invweibull(3, scale=2),
    stats.beta(2, 3, scale=5),
    stats.halfnorm(scale=2),
    stats.betaprime(2, 3),
    stats.triang(0.3, scale=4),
    stats.arcsine(1, 3),
    stats.truncnorm(-30, 40, loc=1e9, scale=1e4),
    stats.chi2(1),
    stats.ncf(27, 27, 0.4),
    stats.loglaplace(3),
]


@pytest.mark.parametrize("frozen", FROZEN, ids=lambda frozen: frozen.dist.name)
def test_a_scipy_law_keeps_its_values(frozen):
    law = pickle.loads(pickle.dumps(cedent.law(frozen)))
    levels = np.array([[0.1, 0.5], [0.9, 0.999]])
    points = frozen.ppf(levels)
    assert law.quantile(levels) == pytest.approx(points, rel=1e-9)
    assert law.survival(points) == pytest.approx(1 - levels, rel=1e-9)
    assert law.mean() == pytest.approx(frozen.mean(), rel=1e-8)
    start, limit = frozen.support()[0], points[1, 0]
    limited = start + integrate.quad(frozen.sf, start, limit, epsrel=1e-11)[0]
    assert law.limited_mean([limit])[0] == pytest.approx(limited, rel=1e-8)


@pytest.mark.parametrize(
    ("frozen", "tail", "figure"),
    [
        (stats.betaprime(2, 3), "heavy", 3),
        (stats.halfcauchy(scale=1e9), "heavy", 1),
        (stats.lomax(2), "heavy", 2),
        (stats.lognorm(0.3), "heavy", math.inf),
        (stats.powerlognorm(2, 1), "heavy", math.inf),
        (stats.weibull_min(0.9), "heavy", math.inf),
        (stats.chi2(5), "exponential", 0.5),
        (stats.halflogistic(scale=4), "exponential", 0.25),
        (stats.halfnorm(), "exponential", math.inf),
        (stats.gompertz(1), "exponential", math.inf),
    ],
)
def test_the_tail_of_a_scipy_law_is_recognised(frozen, tail, figure):
    assert _scipy.ForeignLaw(frozen).outline[1:3] == (tail, pytest.approx(figure, rel=1e-6))


def test_a_scipy_random_variable_is_a_law():
    lognormal = stats.exp(stats.Normal(mu=14, sigma=0.7))
    lomax = 2 * stats.make_distribution(stats.lomax)(c=1.5)
    for variable, frozen in [
        (lognormal, stats.lognorm(0.7, scale=math.exp(14))),
        (lomax, stats.lomax(1.5, scale=2)),
    ]:
        law = cedent.law(variable)
        levels = [0.1, 0.9, 0.9999]
        assert law.quantile(levels) == pytest.approx(frozen.ppf(levels), rel=1e-8)
        assert (law.mean(), law.variance()) == pytest.approx(frozen.stats("mv"), rel=1e-7)


def test_a_law_that_only_scipy_has_is_solved(tables):
    frozen = stats.betaprime(2, 3)
    best = cedent.solve(tables, claims=frozen)
    median = frozen.median()
    excess = integrate.quad(frozen.sf, median, math.inf, epsrel=1e-11)[0]
    assert best.objective == pytest.approx(median + 2 * excess, rel=1e-8)


@pytest.mark.parametrize(
    ("law", "words"),
    [
        (stats.norm(), "never negative"),
        (stats.gamma(-1), "valid number"),
        (stats.gamma([1, 2]), "one valid number"),
        (stats.gamma, "needs its parameters"),
        (stats.zipf(3), "outcomes"),
        (stats.Normal(), "never negative"),
        (stats.Binomial(n=9, p=0.3), "frozen"),
    ],
)
def test_a_scipy_law_that_is_no_law_of_losses_is_refused(law, words):
    with pytest.raises(cedent.InvalidInput, match=words):
        cedent.law(law)


@pytest.mark.parametrize(
    "frozen", [stats.poisson(3), stats.nbinom(4, 0.6, loc=2), stats.geom(0.3), stats.planck(0.5)]
)
def test_whole_losses_without_end_keep_their_tail(frozen, tables):
    law = pickle.loads(pickle.dumps(cedent.law(frozen)))
    outcomes = np.arange(400)
    masses = frozen.pmf(outcomes)
    assert law.survival(outcomes[:12]) == pytest.approx(frozen.sf(outcomes[:12]), rel=1e-9)
    assert law.cumulant(0.2) == pytest.approx(math.log(masses @ np.exp(0.2 * outcomes)), rel=1e-9)
    median = frozen.median()
    least = median + 2 * masses @ np.maximum(outcomes - median, 0)
    assert cedent.solve(tables, claims=frozen).objective == pytest.approx(least, rel=1e-8)


def test_a_frequency_starts_at_no_claim():
    with pytest.raises(cedent.InvalidInput, match="start at 0"):
        cedent.total(claims.Exponential(2), stats.geom(0.3))


@pytest.mark.parametrize(
    "count", [stats.poisson(3), stats.nbinom(4, 0.6), stats.binom(9, 0.3), stats.geom(0.3, loc=-1)]
)
def test_a_total_of_exponential_claims_is_a_mixture_of_gammas(count):
    total = pickle.loads(pickle.dumps(cedent.total(claims.Exponential(2), count)))
    points = np.array([1.0, 6.0, 20.0])
    exact = sum(count.pmf(n) * stats.gamma(n, scale=2).sf(points) for n in range(1, 80))
    assert total.survival(points) == pytest.approx(exact, rel=1e-5)
    assert total.upper_quantile(exact) == pytest.approx(points, rel=1e-5)


def test_the_parts_of_a_loss_add_up():
    loss, layer = claims.Lomax(3, 2), cedent.contracts.Layer(1, 4)
    ceded, retained = layer.ceded_law(loss), layer.retained_law(loss)
    assert ceded.mean() == pytest.approx(loss.limited_mean(5) - loss.limited_mean(1))
    assert ceded.total(frequencies.Poisson(2)).mean() + 2 * retained.mean() == pytest.approx(2)


def test_a_bad_argument_is_refused():
    law = claims.Exponential(1)
    for call in (
        lambda: law.quantile([0.5, 2]),
        lambda: law.survival([math.nan]),
        lambda: law.layer_moment(0, 0),
    ):
        with pytest.raises(cedent.InvalidInput):
            call()


def test_every_kind_has_a_class_with_its_keys_and_help():
    classes = {
        (own.category, own.kind): own
        for module in cedent._categories.__all__
        for own in vars(getattr(cedent, module)).values()
        if isinstance(own, type) and "kind" in vars(own)
    }
    listed = cedent.kinds()
    del listed["format"], listed["tables"]
    assert set(classes) == {
        (category, kind["name"]) for category in listed for kind in listed[category]
    }
    for category, kinds in listed.items():
        for kind in kinds:
            own = classes[category, kind["name"]]
            arguments = {name.rstrip("_") for name in inspect.signature(own).parameters}
            assert arguments == {key["name"] for key in kind["parameters"]}
            assert kind["help"] in " ".join(own.__doc__.split())


def test_a_law_keeps_the_losses_that_it_was_given():
    losses = np.array([1.0, 2.0, 6.0])
    law = cedent.law(losses)
    losses *= 10
    assert pickle.loads(pickle.dumps(law)).mean() == pytest.approx(3)


def test_polars_gives_losses_lazily_and_as_its_widest_integers():
    assert cedent.law(pl.LazyFrame({"Loss": [1.0, 5.0]})).mean() == 3
    assert cedent.law(pl.Series([1, 5], dtype=pl.Int128)).mean() == 3


def test_probabilities_in_single_precision_sum_to_one():
    assert claims.Discrete([1, 2, 3], np.float32([0.1, 0.2, 0.7])).mean() == pytest.approx(2.6)
    with pytest.raises(cedent.InvalidInput, match="sum to"):
        claims.Discrete([1, 2, 3], np.float32([0.1, 0.2, 0.699])).mean()


def test_what_an_array_would_misread_is_refused():
    with pytest.raises(cedent.InvalidInput, match="true and false"):
        cedent.law([loss > 2 for loss in (1, 3, 5)])
    masked = np.ma.array([1.0, 5.0, 1e9], mask=[0, 0, 1])
    with pytest.raises(cedent.InvalidInput, match="masked"):
        claims.Discrete(masked).mean()
    with pytest.raises(cedent.InvalidInput, match="NaN"):
        claims.Exponential(1).survival(masked)
    with pytest.raises(cedent.InvalidInput, match="mixes numbers with text"):
        cedent.law(pd.Series([1.125, "2,50", 300.375]))


def test_a_time_with_a_zone_falls_in_its_local_year():
    zone = zoneinfo.ZoneInfo("Europe/Berlin")
    times = [datetime.datetime(year, 1, 1, 0, 30, tzinfo=zone) for year in (2020, 2021)]
    columns = {"Date": [*times, times[1].replace(month=12)], "Loss": [1.0, 20.0, 300.0]}
    for frame in (pd.DataFrame(columns), pl.DataFrame(columns)):
        year = cedent.total(claims.Data(frame, column="Loss", date="Date"), frequencies.Poisson())
        assert year.mean() == pytest.approx(321 / 2)
