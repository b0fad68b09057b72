//! Principles and criteria as a researcher would write them: one method, and a declaration.

use std::cell::Cell;
use std::sync::Arc;

use cedent_core::{
    ClaimDistribution, CriterionStructure, Direction, Discrete, Error, Parameter, Position,
    PremiumPrinciple, PremiumStructure, Result, RiskCriterion, register,
};
use cedent_numerics::{find_positive_root, find_root};

thread_local! {
    /// How often a plug-in of this module has been evaluated on this thread.
    pub(crate) static CALLS: Cell<usize> = const { Cell::new(0) };
}

type Formula = fn(&dyn ClaimDistribution) -> Result<f64>;

/// E + 0.8 ‖(Z − E)₊‖₂.
fn upper_semideviation(z: &dyn ClaimDistribution) -> Result<f64> {
    let mean = z.mean()?;
    Ok(mean + 0.8 * z.layer_moment(2, mean, f64::INFINITY)?.sqrt())
}

/// 1.1 times the e with 0.8 E[(Z − e)₊] = 0.2 E[(e − Z)₊].
fn expectile(z: &dyn ClaimDistribution) -> Result<f64> {
    let mean = z.mean()?;
    let balance = |e: f64| Ok::<_, Error>(0.2 * (e - mean) - 0.6 * z.excess_mean(e)?);
    Ok(1.1 * if mean > 0.0 { find_root(balance, 0.0, 5.0 * mean)? } else { 0.0 })
}

/// The least of x + ‖(Z − x)₊‖₂ / √0.6, which is where E[(Z − x)₊]² = 0.6 E[(Z − x)₊²].
fn haezendonck_goovaerts(z: &dyn ClaimDistribution) -> Result<f64> {
    let mean = z.mean()?;
    let top = z.upper_quantile(0.0)?;
    // Below 0 the excess is the whole loss plus a constant.
    let moments = |x: f64| match x {
        ..0.0 => Ok::<_, Error>((mean - x, z.variance()? + (mean - x).powi(2))),
        _ => Ok((z.excess_mean(x)?, z.layer_moment(2, x, f64::INFINITY)?)),
    };
    let slope = |x: f64| {
        let (first, second) = moments(x)?;
        Ok::<_, Error>(if second > 0.0 { 1.0 - first / (0.6 * second).sqrt() } else { 1.0 })
    };
    let spread = z.variance()?.sqrt();
    if spread == 0.0 || spread.is_infinite() {
        return Ok(mean + spread);
    }
    let x = find_root(slope, mean - 2.0 * spread, top.min(mean + 10.0 * spread))?;
    Ok(x + (moments(x)?.1 / 0.6).sqrt())
}

/// The H with E[φ(Z / H)] = 1, for φ(t) = (t + t^1.8) / 2.
fn orlicz(z: &dyn ClaimDistribution) -> Result<f64> {
    let mean = z.mean()?;
    let balance =
        |h: f64| Ok::<_, Error>(1.0 - z.expect(&|x| 0.5 * (x / h + (x / h).powf(1.8)), &[])?);
    if mean > 0.0 { find_positive_root(balance, mean) } else { Ok(0.0) }
}

/// E + 0.5 E|Z − median|.
fn denneberg(z: &dyn ClaimDistribution) -> Result<f64> {
    let mean = z.mean()?;
    let median = z.quantile(0.5)?;
    Ok(mean + 0.5 * (2.0 * z.excess_mean(median)? + median - mean))
}

/// Not convex.
fn quantile(z: &dyn ClaimDistribution) -> Result<f64> {
    z.quantile(0.9)
}

/// Not convex, though it is so on either side of its cap.
fn capped_loading(z: &dyn ClaimDistribution) -> Result<f64> {
    let mean = z.mean()?;
    Ok(mean + (6.0 * mean).min(2.0))
}

const FORMULAS: [(&str, Formula); 7] = [
    ("upper-semideviation", upper_semideviation),
    ("expectile", expectile),
    ("haezendonck-goovaerts", haezendonck_goovaerts),
    ("orlicz", orlicz),
    ("denneberg", denneberg),
    ("quantile", quantile),
    ("capped-loading", capped_loading),
];
pub(crate) const CONVEX: [&str; 5] =
    ["upper-semideviation", "expectile", "haezendonck-goovaerts", "orlicz", "denneberg"];

/// A formula that is declared convex. As a criterion it scores the retained loss, plus the premium.
struct Declared(Formula);

impl Declared {
    fn named(name: &str) -> Result<Self> {
        let found = FORMULAS.iter().find(|(known, _)| *known == name);
        found.map(|&(_, formula)| Self(formula)).ok_or_else(|| Error::invalid("no such formula"))
    }
}

impl PremiumPrinciple for Declared {
    fn premium(&self, ceded: &dyn ClaimDistribution) -> Result<f64> {
        CALLS.set(CALLS.get() + 1);
        self.0(ceded)
    }

    fn structure(&self) -> PremiumStructure {
        PremiumStructure::new().convex()
    }
}

impl RiskCriterion for Declared {
    fn score(&self, position: &Position) -> Result<f64> {
        Ok(position.premium() + self.premium(position.retained())?)
    }

    fn structure(&self) -> CriterionStructure {
        CriterionStructure::Convex
    }
}

/// A built-in kind that shows only its value, that it is convex, and perhaps its gradient.
struct Hidden<T: ?Sized> {
    inner: Arc<T>,
    has_gradient: bool,
}

impl PremiumPrinciple for Hidden<dyn PremiumPrinciple> {
    fn premium(&self, ceded: &dyn ClaimDistribution) -> Result<f64> {
        CALLS.set(CALLS.get() + 1);
        self.inner.premium(ceded)
    }

    fn gradient(&self, ceded: &Discrete) -> Option<Vec<f64>> {
        self.has_gradient.then(|| self.inner.gradient(ceded))?
    }

    fn structure(&self) -> PremiumStructure {
        PremiumStructure::new().convex()
    }
}

impl RiskCriterion for Hidden<dyn RiskCriterion> {
    fn score(&self, position: &Position) -> Result<f64> {
        CALLS.set(CALLS.get() + 1);
        self.inner.score(position)
    }

    fn direction(&self) -> Direction {
        self.inner.direction()
    }

    fn gradient(&self, position: &Position) -> Option<Vec<f64>> {
        self.has_gradient.then(|| self.inner.gradient(position))?
    }

    fn structure(&self) -> CriterionStructure {
        CriterionStructure::Convex
    }
}

const FORMULA: Parameter = Parameter::text("formula", "The name of a formula");
const GRADIENT: Parameter = Parameter::flag("gradient", "Whether the gradient is shown");
const PRINCIPLE: Parameter = Parameter::kind("inner", "What is hidden", "premium");
const CRITERION: Parameter = Parameter::kind("inner", "What is hidden", "criterion");

register!(PremiumPrinciple, "outside", "A formula", [FORMULA], |given| {
    Ok(Arc::new(Declared::named(given.text("formula")?)?))
});
register!(RiskCriterion, "outside", "A formula", [FORMULA], |given| {
    Ok(Arc::new(Declared::named(given.text("formula")?)?))
});
register!(PremiumPrinciple, "hidden", "A kind without its form", [PRINCIPLE, GRADIENT], |given| {
    let inner = given.build::<dyn PremiumPrinciple>("inner")?;
    Ok(Arc::new(Hidden { inner, has_gradient: given.flag("gradient") }))
});
register!(RiskCriterion, "hidden", "A kind without its form", [CRITERION, GRADIENT], |given| {
    let inner = given.build::<dyn RiskCriterion>("inner")?;
    Ok(Arc::new(Hidden { inner, has_gradient: given.flag("gradient") }))
});
