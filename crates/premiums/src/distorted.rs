use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};
use std::sync::Arc;

use cedent_core::registry::Arguments;
use cedent_core::{
    ClaimDistribution, Distortion, Examined, Parameter, PremiumPrinciple, PremiumStructure, Result,
    TailWeight, register,
};
use statrs::function::erf::erfc_inv;

pub(crate) const LOADING: Parameter =
    Parameter::number("loading", "A loading on top").at_least(0.0).default(0.0);
const HAZARD: Parameter = Parameter::number("power", "The exponent").above(0.0).at_most(1.0);
const SHIFT: Parameter =
    Parameter::number("shift", "The shift of the normal score").at_least(0.0).at_most(8.0);
const DUAL: Parameter = Parameter::number("power", "The exponent").at_least(1.0);
/// Below 0.28 the formula falls somewhere.
const TVERSKY_KAHNEMAN: Parameter =
    Parameter::number("power", "The exponent p").at_least(0.28).at_most(100.0);
const PRELEC: Parameter = Parameter::number("power", "The exponent p").above(0.0).at_most(100.0);
const GINI: Parameter = Parameter::number("weight", "The weight of Gini's measure")
    .at_least(0.0)
    .at_most(1.0)
    .default(1.0);
const DENNEBERG: Parameter =
    Parameter::number("weight", "The weight of the mean deviation from the median")
        .at_least(0.0)
        .at_most(1.0);

/// Wang's principle: (1 + loading) times the integral of w(P(Z > z)).
#[derive(Debug, Clone)]
pub struct Distorted {
    distortion: Arc<dyn Distortion>,
    loading: f64,
}

impl Distorted {
    /// The principle with any w, which may be a closure. Its shape is tested, and its kinks found.
    pub fn new(distortion: impl Distortion + 'static) -> Self {
        Self::trusting(Examined::new(distortion))
    }

    fn trusting(distortion: impl Distortion + 'static) -> Self {
        Self { distortion: Arc::new(distortion), loading: 0.0 }
    }

    fn concave(formula: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self::trusting(Known { formula, kinks: &[], is_concave: true })
    }

    /// Tversky and Kahneman's w(s) = s^p / (s^p + (1 − s)^p)^(1/p), an inverse S for p below 1.
    pub fn tversky_kahneman(power: f64) -> Result<Self> {
        TVERSKY_KAHNEMAN.check(power)?;
        let formula = move |s: f64| {
            let own = s.powf(power);
            own / (own + (1.0 - s).powf(power)).powf(1.0 / power)
        };
        Ok(Self::trusting(Known { formula, kinks: &[], is_concave: power == 1.0 }))
    }

    /// Prelec's w(s) = exp(−(−ln s)^p), an inverse S for p below 1.
    pub fn prelec(power: f64) -> Result<Self> {
        PRELEC.check(power)?;
        let formula = move |s: f64| (-(-s.ln()).powf(power)).exp();
        Ok(Self::trusting(Known { formula, kinks: &[], is_concave: power == 1.0 }))
    }

    /// w(s) = s^power.
    pub fn proportional_hazard(power: f64) -> Result<Self> {
        HAZARD.check(power)?;
        Ok(Self::concave(move |s| s.powf(power)))
    }

    /// w(s) = Φ(Φ⁻¹(s) + shift).
    pub fn wang_transform(shift: f64) -> Result<Self> {
        SHIFT.check(shift)?;
        let score = |s: f64| SQRT_2 * erfc_inv(2.0 * s);
        Ok(Self::concave(move |s| 0.5 * libm::erfc((score(s) - shift) * FRAC_1_SQRT_2)))
    }

    /// w(s) = 1 − (1 − s)^power.
    pub fn dual_power(power: f64) -> Result<Self> {
        DUAL.check(power)?;
        Ok(Self::concave(move |s| -(power * (-s).ln_1p()).exp_m1()))
    }

    /// w(s) = s + weight × s (1 − s).
    pub fn gini(weight: f64) -> Result<Self> {
        GINI.check(weight)?;
        Ok(Self::concave(move |s| s + weight * s * (1.0 - s)))
    }

    /// Denneberg's E\[Z\] + weight × E|Z − median|, which has w(s) = s + weight × min(s, 1 − s).
    pub fn denneberg(weight: f64) -> Result<Self> {
        DENNEBERG.check(weight)?;
        let formula = move |s: f64| s + weight * s.min(1.0 - s);
        Ok(Self::trusting(Known { formula, kinks: &[0.5], is_concave: true }))
    }

    /// w(s) = min(s / (1 − level), 1).
    pub fn tail_value_at_risk(level: f64) -> Result<Self> {
        Ok(Self::trusting(TailWeight::new(level)?))
    }

    /// Puts a loading on top.
    pub fn with_loading(self, loading: f64) -> Result<Self> {
        Ok(Self { loading: LOADING.check(loading)?, ..self })
    }
}

/// A formula that rises, and whose shape is known.
struct Known<F> {
    formula: F,
    kinks: &'static [f64],
    is_concave: bool,
}

impl<F: Fn(f64) -> f64 + Send + Sync> Distortion for Known<F> {
    fn weight(&self, survival: f64) -> f64 {
        (self.formula)(survival)
    }

    fn kinks(&self) -> Vec<f64> {
        self.kinks.to_vec()
    }

    fn is_concave(&self) -> bool {
        self.is_concave
    }

    fn is_increasing(&self) -> bool {
        true
    }
}

impl PremiumPrinciple for Distorted {
    fn premium(&self, ceded: &dyn ClaimDistribution) -> Result<f64> {
        Ok((1.0 + self.loading) * ceded.distorted_mean(&*self.distortion)?)
    }

    fn structure(&self) -> PremiumStructure {
        PremiumStructure::distortion(self.loading, self.distortion.clone())
    }
}

fn build(
    given: &Arguments<'_>,
    key: &str,
    new: fn(f64) -> Result<Distorted>,
) -> Result<Arc<dyn PremiumPrinciple>> {
    Ok(Arc::new(new(given.number(key)?)?.with_loading(given.number("loading")?)?))
}

register!(
    PremiumPrinciple,
    "proportional-hazard",
    "Distortion w(s) = s^power",
    [HAZARD, LOADING],
    |given| { build(given, "power", Distorted::proportional_hazard) }
);
register!(
    PremiumPrinciple,
    "wang-transform",
    "Distortion w(s) = Phi(Phi^-1(s) + shift)",
    [SHIFT, LOADING],
    |given| { build(given, "shift", Distorted::wang_transform) }
);
register!(
    PremiumPrinciple,
    "dual-power",
    "Distortion w(s) = 1 - (1 - s)^power",
    [DUAL, LOADING],
    |given| { build(given, "power", Distorted::dual_power) }
);
register!(
    PremiumPrinciple,
    "gini",
    "Distortion w(s) = s + weight s (1 - s)",
    [GINI, LOADING],
    |given| { build(given, "weight", Distorted::gini) }
);
register!(
    PremiumPrinciple,
    "tail-value-at-risk",
    "Distortion w(s) = min(s / (1 - level), 1)",
    [TailWeight::LEVEL, LOADING],
    |given| build(given, "level", Distorted::tail_value_at_risk)
);
register!(
    PremiumPrinciple,
    "denneberg",
    "E[Z] + weight E[abs(Z - median)]",
    [DENNEBERG, LOADING],
    |given| build(given, "weight", Distorted::denneberg)
);
register!(
    PremiumPrinciple,
    "tversky-kahneman",
    "Distortion w(s) = s^p / (s^p + (1 - s)^p)^(1/p)",
    [TVERSKY_KAHNEMAN, LOADING],
    |given| build(given, "power", Distorted::tversky_kahneman)
);
register!(
    PremiumPrinciple,
    "prelec",
    "Distortion w(s) = exp(-(-ln s)^p)",
    [PRELEC, LOADING],
    |given| build(given, "power", Distorted::prelec)
);
