use std::sync::Arc;

use cedent_core::{
    CriterionStructure, Direction, Distortion, Error, Examined, Parameter, Position, Result,
    RiskCriterion, Utility, register, reweighted,
};

const UTILITY: Parameter = Parameter::kind("utility", "The insurer's utility", "utility");
const WEIGHTING: Parameter = Parameter::kind(
    "weighting",
    "A distortion of P(T > t) with no loading, such as `prelec`",
    "premium",
);

/// The certainty equivalent of surplus + income − premium − retained total. More is better.
#[derive(Debug, Clone)]
pub struct ExpectedUtility {
    utility: Arc<dyn Utility>,
}

impl ExpectedUtility {
    /// The criterion with one of [`cedent_core::utility`], or a closure.
    pub fn new(utility: impl Utility + 'static) -> Self {
        Self { utility: Arc::new(utility) }
    }
}

impl From<Arc<dyn Utility>> for ExpectedUtility {
    fn from(utility: Arc<dyn Utility>) -> Self {
        Self { utility }
    }
}

fn wealth(position: &Position) -> f64 {
    position.surplus() + position.income() - position.premium()
}

impl RiskCriterion for ExpectedUtility {
    fn score(&self, position: &Position) -> Result<f64> {
        self.utility.certainty_equivalent(wealth(position), position.retained())
    }

    fn direction(&self) -> Direction {
        Direction::Maximise
    }

    fn gradient(&self, position: &Position) -> Option<Vec<f64>> {
        let retained = position.retained().as_discrete()?;
        if let Some(aversion) = self.utility.constant_aversion() {
            return Some(retained.tilted_probabilities(aversion).iter().map(|p| -p).collect());
        }
        let (wealth, unit) = (wealth(position), self.utility.marginal(self.score(position).ok()?));
        let slope = |(x, p): (f64, f64)| -p * self.utility.marginal(wealth - x) / unit;
        (unit > 0.0 && unit.is_finite()).then(|| retained.outcomes().map(slope).collect())
    }

    fn structure(&self) -> CriterionStructure {
        CriterionStructure::ExpectedUtility(self.utility.clone())
    }

    fn warnings(&self, position: &Position) -> Vec<String> {
        let least = position.retained().quantile(0.0).unwrap_or(0.0);
        let sentence =
            "Final wealth can exceed the utility's saturation, above which it is constant.";
        (wealth(position) - least > self.utility.saturation())
            .then(|| sentence.into())
            .into_iter()
            .collect()
    }
}

/// Quiggin's rank-dependent utility: the same certainty equivalent, with the probability that the
/// cost exceeds each amount passed through a weighting. More is better.
#[derive(Debug, Clone)]
pub struct RankDependentUtility {
    expected: ExpectedUtility,
    weighting: Arc<dyn Distortion>,
}

impl RankDependentUtility {
    /// The criterion with any utility and any weighting that never falls. Each may be a closure.
    pub fn new(
        utility: impl Utility + 'static,
        weighting: impl Distortion + 'static,
    ) -> Result<Self> {
        Self::of(ExpectedUtility::new(utility), Arc::new(Examined::new(weighting)))
    }

    fn of(expected: ExpectedUtility, weighting: Arc<dyn Distortion>) -> Result<Self> {
        if !weighting.is_increasing() {
            return Err(Error::invalid("may not fall as the probability rises").at("weighting"));
        }
        Ok(Self { expected, weighting })
    }
}

impl RiskCriterion for RankDependentUtility {
    fn score(&self, position: &Position) -> Result<f64> {
        let weighted = reweighted(position.retained(), &*self.weighting)?;
        self.expected.utility.certainty_equivalent(wealth(position), &*weighted)
    }

    fn direction(&self) -> Direction {
        Direction::Maximise
    }

    fn structure(&self) -> CriterionStructure {
        let utility = self.expected.utility.clone();
        CriterionStructure::RankDependentUtility(utility, self.weighting.clone())
    }

    fn warnings(&self, position: &Position) -> Vec<String> {
        self.expected.warnings(position)
    }
}

register!(
    RiskCriterion,
    "rank-dependent-utility",
    "The certainty equivalent of final wealth, with weighted probabilities",
    [UTILITY, WEIGHTING],
    |given| {
        let expected = ExpectedUtility { utility: given.build("utility")? };
        Ok(Arc::new(RankDependentUtility::of(
            expected,
            crate::distorted::read(given, "weighting")?,
        )?))
    }
);
register!(
    RiskCriterion,
    "expected-utility",
    "The certainty equivalent of final wealth",
    [UTILITY],
    |given| { Ok(Arc::new(ExpectedUtility { utility: given.build("utility")? })) }
);
