use std::sync::Arc;

use cedent_core::registry::Arguments;
use cedent_core::{
    CriterionStructure, Distortion, Error, Examined, Parameter, Position, PremiumPrinciple, Result,
    RiskCriterion, Table, register,
};

use crate::board::{LEVEL, MEASURES, measure_at};
use crate::quantile::low_level;

const DISTORTION: Parameter = Parameter::kind(
    "distortion",
    "A premium kind that is a distortion, without a loading",
    "premium",
);
const RATE: Parameter = Parameter::number("rate", "The cost of a unit of capital")
    .at_least(0.0)
    .at_most(1.0)
    .default(0.06);
const CAPITAL: Parameter =
    Parameter::choice("capital", "The measure that sets the capital", MEASURES);

/// The distorted mean of the retained total plus the premium.
#[derive(Debug, Clone)]
pub struct DistortionRisk {
    distortion: Arc<dyn Distortion>,
    /// Set for a cost of capital, whose parts have faster forms than their blend.
    blend: Option<Blend>,
}

#[derive(Debug, Clone)]
struct Blend {
    level: f64,
    rate: f64,
    capital: Arc<dyn RiskCriterion>,
    weight: Arc<dyn Distortion>,
}

impl Distortion for Blend {
    fn weight(&self, survival: f64) -> f64 {
        (1.0 - self.rate) * survival + self.rate * self.weight.weight(survival)
    }

    fn kinks(&self) -> Vec<f64> {
        self.weight.kinks()
    }

    fn is_concave(&self) -> bool {
        self.rate == 0.0 || self.weight.is_concave()
    }
}

impl DistortionRisk {
    /// The criterion with any w, which may be a closure. Its shape is tested, and its kinks found.
    pub fn new(distortion: impl Distortion + 'static) -> Self {
        Self { distortion: Arc::new(Examined::new(distortion)), blend: None }
    }

    /// E\[T\] + rate × (capital − E\[T\]), where `capital` is a distortion such as
    /// [`ValueAtRisk`](crate::ValueAtRisk).
    pub fn cost_of_capital(capital: Arc<dyn RiskCriterion>, rate: f64) -> Result<Self> {
        let weight = capital.structure().as_distortion();
        let weight = weight.ok_or_else(|| Error::invalid("must be a distortion").at("capital"))?;
        let level = weight.kinks().first().map_or(1.0, |tail| 1.0 - tail);
        let blend = Blend { level, rate: RATE.check(rate)?, capital, weight };
        Ok(Self { distortion: Arc::new(blend.clone()), blend: Some(blend) })
    }
}

impl RiskCriterion for DistortionRisk {
    fn score(&self, position: &Position) -> Result<f64> {
        let Some(Blend { rate, capital, .. }) = &self.blend else {
            return Ok(position.premium() + position.retained().distorted_mean(&*self.distortion)?);
        };
        let parts = [
            (1.0 - rate, position.premium() + position.retained().mean()?),
            (*rate, capital.score(position)?),
        ];
        Ok(parts.iter().filter(|part| part.0 > 0.0).map(|part| part.0 * part.1).sum())
    }

    fn structure(&self) -> CriterionStructure {
        CriterionStructure::Distortion(self.distortion.clone())
    }

    fn details(&self, position: &Position) -> Result<Table> {
        let Some(Blend { rate, capital, .. }) = &self.blend else { return Ok(Table::new()) };
        let expected_cost = position.premium() + position.retained().mean()?;
        if expected_cost.is_infinite() {
            return Ok(Table::new());
        }
        let capital = capital.score(position)? - expected_cost;
        Ok(Table::new()
            .with_number("expected_cost", expected_cost)
            .with_number("capital", capital)
            .with_number("capital_charge", rate * capital))
    }

    fn warnings(&self, _: &Position) -> Vec<String> {
        self.blend.as_ref().map_or_else(Vec::new, |blend| low_level(blend.level))
    }
}

/// The distortion of the premium kind under `key`.
pub(crate) fn read(given: &Arguments<'_>, key: &str) -> Result<Arc<dyn Distortion>> {
    match given.build::<dyn PremiumPrinciple>(key)?.structure().as_distortion() {
        Some((0.0, distortion)) => Ok(distortion),
        _ => Err(Error::invalid("must be a distortion with no loading, such as `wang-transform`")
            .at(key)),
    }
}

register!(
    RiskCriterion,
    "distortion",
    "The distorted mean of retained loss plus premium",
    [DISTORTION],
    |given| Ok(Arc::new(DistortionRisk { distortion: read(given, "distortion")?, blend: None }))
);
register!(
    RiskCriterion,
    "cost-of-capital",
    "E[T] + rate (capital - E[T]), for retained loss plus premium T",
    [LEVEL, RATE, CAPITAL],
    |given| {
        let capital = measure_at(given.text("capital")?, given.number("level")?)?;
        Ok(Arc::new(DistortionRisk::cost_of_capital(capital, given.number("rate")?)?))
    }
);
