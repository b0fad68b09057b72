use std::sync::Arc;

use cedent_core::{CriterionStructure, Deviation, Harm, Position, Result, RiskCriterion, register};

/// The expected harm of the retained total's deviation from its mean. The premium does not count.
#[derive(Debug, Clone)]
pub struct DeviationRisk(Measure);

#[derive(Debug, Clone)]
enum Measure {
    Named(Deviation),
    Own(Arc<dyn Harm>),
}

impl DeviationRisk {
    /// The criterion with any harm function, which may be a closure.
    pub fn new(harm: impl Harm + 'static) -> Self {
        Self(Measure::Own(Arc::new(harm)))
    }

    /// The harm t².
    pub fn variance() -> Self {
        Self(Measure::Named(Deviation::Variance))
    }

    /// The square root of the variance.
    pub fn standard() -> Self {
        Self(Measure::Named(Deviation::Standard))
    }

    /// The harm (t₊)².
    pub fn semivariance() -> Self {
        Self(Measure::Named(Deviation::Semivariance))
    }

    /// The harm |t|.
    pub fn absolute() -> Self {
        Self(Measure::Named(Deviation::Absolute))
    }

    /// The harm t₊.
    pub fn upper() -> Self {
        Self(Measure::Named(Deviation::Upper))
    }
}

impl RiskCriterion for DeviationRisk {
    fn score(&self, position: &Position) -> Result<f64> {
        let retained = position.retained();
        let mean = retained.mean()?;
        match &self.0 {
            _ if mean.is_infinite() => Ok(mean),
            Measure::Named(Deviation::Variance) => retained.variance(),
            Measure::Named(Deviation::Standard) => Ok(retained.variance()?.sqrt()),
            Measure::Named(Deviation::Semivariance) => {
                retained.layer_moment(2, mean, f64::INFINITY)
            }
            Measure::Named(Deviation::Absolute) => Ok(2.0 * retained.excess_mean(mean)?),
            Measure::Named(_) => retained.excess_mean(mean),
            Measure::Own(harm) => retained.expect(&|x| harm.harm(x - mean), &[mean]),
        }
    }

    fn gradient(&self, position: &Position) -> Option<Vec<f64>> {
        let (Measure::Named(deviation), retained) = (&self.0, position.retained()) else {
            return None;
        };
        let mean = retained.mean().ok()?;
        let spread =
            if *deviation == Deviation::Standard { self.score(position).ok()? } else { 0.0 };
        let slope = |x: f64| match deviation {
            Deviation::Standard if spread > 0.0 => (x - mean) / spread,
            Deviation::Standard => 0.0,
            Deviation::Variance => 2.0 * (x - mean),
            Deviation::Semivariance => 2.0 * (x - mean).max(0.0),
            Deviation::Absolute => 2.0 * f64::from(x > mean),
            _ => f64::from(x > mean),
        };
        let outcomes = retained.as_discrete()?.outcomes();
        let average = retained.expect(&slope, &[]).ok()?;
        Some(outcomes.map(|(x, p)| p * (slope(x) - average)).collect())
    }

    fn structure(&self) -> CriterionStructure {
        match self.0 {
            Measure::Named(deviation) => CriterionStructure::Deviation(deviation),
            Measure::Own(_) => CriterionStructure::Unknown,
        }
    }
}

register!(RiskCriterion, "variance", "The variance of the retained loss", [], |_| {
    Ok(Arc::new(DeviationRisk::variance()))
});
register!(
    RiskCriterion,
    "standard-deviation",
    "The standard deviation of the retained loss",
    [],
    |_| { Ok(Arc::new(DeviationRisk::standard())) }
);
register!(RiskCriterion, "semivariance", "E[((Y - E[Y])+)^2] of the retained loss Y", [], |_| {
    Ok(Arc::new(DeviationRisk::semivariance()))
});
register!(
    RiskCriterion,
    "absolute-deviation",
    "E[abs(Y - E[Y])] of the retained loss Y",
    [],
    |_| { Ok(Arc::new(DeviationRisk::absolute())) }
);
register!(RiskCriterion, "upper-deviation", "E[(Y - E[Y])+] of the retained loss Y", [], |_| {
    Ok(Arc::new(DeviationRisk::upper()))
});
