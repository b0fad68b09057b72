//! A principle or a criterion as a function of an amount in each scenario, with its derivatives.

use std::sync::Arc;

use cedent_core::goal::Measure;
use cedent_core::{
    ClaimDistribution, Discrete, Error, ErrorKind, Position, PremiumPrinciple, Result,
};

/// The step of a difference, as a share of the spread: about the cube root of the precision.
const STEP: f64 = 1e-5;
/// Differences are taken at no more than this many outcomes, and shared among those between.
const MOST_DIFFERENCES: usize = 1000;
/// Curvature is averaged over this share of the standard deviation each way, so that a kink
/// counts as a bend.
const WINDOW: f64 = 0.03;

/// Gives a named column of the scenarios.
pub(crate) type Columns = Arc<dyn Fn(&str) -> Result<Vec<f64>> + Send + Sync>;

/// The law of an amount, which knows the scenario of each outcome.
pub(crate) struct Outcomes {
    pub(super) law: Discrete,
    /// What was added to every amount, since a law has no negative outcomes.
    shift: f64,
    rows: Arc<[usize]>,
}

impl Outcomes {
    pub(crate) fn new(
        values: &[f64],
        probabilities: &[f64],
        columns: Option<&Columns>,
    ) -> Result<Self> {
        let possible = values.iter().copied().zip(0..).filter(|&(_, row)| probabilities[row] > 0.0);
        let mut sorted: Vec<(f64, usize)> = possible.collect();
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let shift = sorted.first().map_or(0.0, |least| (-least.0).max(0.0));
        let rows: Arc<[usize]> = sorted.iter().map(|outcome| outcome.1).collect();
        let (values, weights) =
            sorted.iter().map(|&(y, row)| (y + shift, probabilities[row])).unzip();
        let mut law = Discrete::weighted(values, weights)?;
        if let Some((columns, rows)) = columns.cloned().map(|columns| (columns, rows.clone())) {
            law = law.with_columns(move |name| {
                columns(name).map(|column| rows.iter().map(|&row| column[row]).collect())
            });
        }
        Ok(Self { law, shift, rows })
    }

    /// The position of a party with this uncertain cost.
    pub(crate) fn position(&self, measure: &Measure, premium: f64) -> Position {
        measure.position(Arc::new(self.law.clone()), premium).with_rebate(self.shift)
    }

    pub(super) fn moved(&self, to: impl Fn(usize, f64) -> f64) -> Result<Self> {
        let values = self.law.values().iter().enumerate().map(|(rank, &y)| to(rank, y)).collect();
        Ok(Self { law: self.law.with_values(values)?, shift: self.shift, rows: self.rows.clone() })
    }

    /// The entries of the outcomes, in the order of the scenarios.
    pub(super) fn by_scenario(&self, entries: &[f64], scenarios: usize) -> Vec<f64> {
        let mut placed = vec![0.0; scenarios];
        self.rows.iter().zip(entries).for_each(|(&row, &entry)| placed[row] = entry);
        placed
    }

    /// p φ′(y) for each outcome, where the gradient is p φ(y): the diagonal of the Hessian of a
    /// function of the law alone.
    pub(super) fn curvatures(&self, gradient: &[f64], unit: f64) -> Result<Vec<f64>> {
        let (values, probabilities) = (self.law.values(), self.law.probabilities());
        let reach = WINDOW * self.law.variance()?.sqrt().max(WINDOW * unit);
        let density = |rank: usize| gradient[rank] / probabilities[rank];
        let (mut low, mut high) = (0, 0);
        let curvature = |(rank, &y): (usize, &f64)| {
            while low < rank && values[low + 1] < y - reach {
                low += 1;
            }
            while high + 1 < values.len() && values[high] <= y + reach {
                high += 1;
            }
            let slope = (density(high) - density(low)) / (values[high] - values[low]).max(reach);
            if slope.is_finite() { probabilities[rank] * slope.max(0.0) } else { 0.0 }
        };
        Ok(values.iter().enumerate().map(curvature).collect())
    }
}

/// How the cover on one risk is priced.
#[derive(Debug, Clone)]
pub(crate) struct Seller {
    pub(crate) principle: Arc<dyn PremiumPrinciple>,
    /// The premium is this factor times the principle's under these probabilities.
    pub(crate) factor: f64,
    pub(crate) probabilities: Arc<[f64]>,
}

impl Seller {
    pub(crate) fn premium(&self, paid: &Outcomes) -> Result<f64> {
        match self.principle.premium(&paid.law) {
            Ok(price) if price.is_nan() => Err(Error::new(ErrorKind::PlugIn, "it returned NaN")),
            price => price.map(|price| self.factor * price),
        }
        .map_err(|error| error.during(format!("the premium principle `{}`", self.principle.name())))
    }
}

/// What is made of an amount.
pub(super) enum Oracle {
    Premium(Seller),
    Cost(Measure),
}

impl Oracle {
    pub(super) fn name(&self) -> &str {
        match self {
            Self::Premium(seller) => seller.principle.name(),
            Self::Cost(measure) => measure.criterion.name(),
        }
    }

    pub(super) fn value(&self, outcomes: &Outcomes, premium: f64) -> Result<f64> {
        match self {
            Self::Premium(seller) => seller.premium(outcomes),
            Self::Cost(measure) => measure.cost(&outcomes.position(measure, premium)),
        }
    }

    /// The derivative in each outcome, and whether it is known for each one.
    pub(super) fn gradient(
        &self,
        outcomes: &Outcomes,
        (premium, value): (f64, f64),
        unit: f64,
    ) -> Result<(Vec<f64>, bool)> {
        let (given, factor) = match self {
            Self::Premium(seller) => (seller.principle.gradient(&outcomes.law), seller.factor),
            Self::Cost(measure) => {
                (measure.criterion.gradient(&outcomes.position(measure, premium)), measure.sign)
            }
        };
        let count = outcomes.rows.len();
        if let Some(given) = given.filter(|given| given.len() == count) {
            return Ok((given.into_iter().map(|slope| factor * slope).collect(), true));
        }
        // Raising all outcomes from one on keeps their order, so these differences give a
        // subgradient at ties too. Two steps take out the error of the first order.
        let (step, stride) = (STEP * unit, count.div_ceil(MOST_DIFFERENCES));
        let (mut gradient, mut above) = (outcomes.law.probabilities().to_vec(), 0.0);
        for (i, block) in gradient.chunks_mut(stride).enumerate().rev() {
            let rise = |step: f64| {
                let raised =
                    outcomes.moved(|rank, y| if rank >= i * stride { y + step } else { y })?;
                Ok::<_, Error>(self.value(&raised, premium)? - value)
            };
            let slope = (4.0 * rise(step)? - rise(2.0 * step)?) / (2.0 * step);
            let density = (slope - above) / block.iter().sum::<f64>();
            block.iter_mut().for_each(|probability| *probability *= density);
            above = slope;
        }
        Ok((gradient, stride == 1))
    }

    /// The derivative in the premium.
    pub(super) fn slope_in_premium(
        &self,
        outcomes: &Outcomes,
        premium: f64,
        unit: f64,
    ) -> Result<f64> {
        let step = STEP * unit;
        let rise = self.value(outcomes, premium + step)? - self.value(outcomes, premium - step)?;
        Ok(rise / (2.0 * step))
    }
}
