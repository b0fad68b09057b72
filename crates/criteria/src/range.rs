use std::sync::Arc;

use cedent_core::{
    CriterionStructure, Distortion, Error, Parameter, Position, Result, RiskCriterion, TailWeight,
    register,
};

use crate::quantile::low_level;

const LEVEL: Parameter =
    Parameter::number("level", "The level at which the range starts").above(0.0).below(1.0);
const TOP: Parameter =
    Parameter::number("top", "The level at which it ends; 1 gives the tail value at risk")
        .above(0.0)
        .at_most(1.0);

/// The mean of the quantiles of the retained total plus the premium, from one level to another.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RangeValueAtRisk {
    level: f64,
    top: f64,
}

impl RangeValueAtRisk {
    /// The criterion for the levels 0 < `level` < `top` ≤ 1.
    pub fn new(level: f64, top: f64) -> Result<Self> {
        if TOP.check(top)? <= LEVEL.check(level)? {
            return Err(Error::invalid(format!("must be above the level, {level}")).at("top"));
        }
        Ok(Self { level, top })
    }

    fn distortion(self) -> Arc<dyn Distortion> {
        match TailWeight::new(self.level) {
            Ok(tail) if self.top == 1.0 => Arc::new(tail),
            _ => Arc::new(Ramp { ignored: 1.0 - self.top, full: 1.0 - self.level }),
        }
    }
}

/// The distortion that rises in a straight line from 0 at `ignored` to 1 at `full`.
struct Ramp {
    ignored: f64,
    full: f64,
}

impl Distortion for Ramp {
    fn weight(&self, survival: f64) -> f64 {
        ((survival - self.ignored) / (self.full - self.ignored)).clamp(0.0, 1.0)
    }

    fn kinks(&self) -> Vec<f64> {
        vec![self.full, self.ignored]
    }

    fn is_concave(&self) -> bool {
        false
    }
}

impl RiskCriterion for RangeValueAtRisk {
    /// With the quantiles a and b at the two levels, the mean of those between is
    /// a + (E[min((Y − a)₊, b − a)] − (1 − top)(b − a)) / (top − level).
    fn score(&self, position: &Position) -> Result<f64> {
        let retained = position.retained();
        let low = retained.quantile(self.level)?;
        let high = if self.top < 1.0 { retained.quantile(self.top)? } else { f64::INFINITY };
        let ignored = if self.top < 1.0 { (1.0 - self.top) * (high - low) } else { 0.0 };
        let within = retained.layer_moment(1, low, high.max(low))? - ignored;
        Ok(position.premium() + low + within.max(0.0) / (self.top - self.level))
    }

    fn structure(&self) -> CriterionStructure {
        CriterionStructure::Distortion(self.distortion())
    }

    fn levels(&self) -> Vec<f64> {
        vec![self.level, self.top]
    }

    fn warnings(&self, _: &Position) -> Vec<String> {
        low_level(self.top)
    }
}

register!(
    RiskCriterion,
    "range-value-at-risk",
    "The mean of the quantiles from the level to the top",
    [LEVEL, TOP],
    |given| Ok(Arc::new(RangeValueAtRisk::new(given.number("level")?, given.number("top")?)?))
);
