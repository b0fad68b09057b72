use std::sync::Arc;

use crate::{
    ClaimDistribution, Discrete, Distortion, Placement, Result, TailWeight, Utility,
    VarianceLoading,
};

/// How the reinsurer prices what it takes on.
///
/// Write [`premium`](Self::premium). A declared [`structure`](Self::structure) opens the theorems
/// and certificates to the principle, and a [`gradient`](Self::gradient) makes it faster.
pub trait PremiumPrinciple: Send + Sync {
    /// The premium for the period's ceded total. It is infinite where a moment that it needs is.
    fn premium(&self, ceded: &dyn ClaimDistribution) -> Result<f64>;

    /// A subgradient of the premium with respect to each of `ceded.values()`, also at ties and
    /// at zero variance. A declared distortion has one by default.
    fn gradient(&self, ceded: &Discrete) -> Option<Vec<f64>> {
        let (loading, distortion) = self.structure().as_distortion()?;
        let weights = ceded.distorted_probabilities(&*distortion);
        Some(weights.into_iter().map(|weight| (1.0 + loading) * weight).collect())
    }

    /// What optimisers may rely on.
    fn structure(&self) -> PremiumStructure {
        PremiumStructure::new()
    }

    /// Where the price is that of several reinsurers, what each takes of `ceded` and charges.
    fn placements(&self, ceded: &dyn ClaimDistribution) -> Result<Vec<Placement>> {
        let _ = ceded;
        Ok(Vec::new())
    }

    /// The name used in messages: the type's, or the kind's when the registry built it.
    fn name(&self) -> &str {
        crate::short_type_name::<Self>()
    }
}

/// What a principle declares about itself. `cedent-conformance` tests a declaration.
#[derive(Debug, Clone, Default)]
pub struct PremiumStructure {
    form: Form,
    convex: bool,
    comonotone_convex: bool,
    monotone: bool,
    additive: bool,
}

#[derive(Debug, Clone, Default)]
enum Form {
    #[default]
    Unknown,
    ExpectedValue(f64),
    VarianceRelated(f64, Arc<dyn VarianceLoading>),
    Distortion(f64, Arc<dyn Distortion>),
    Exponential(f64),
    Esscher(f64),
    Dutch(f64, f64),
    ZeroUtility(Arc<dyn Utility>, f64),
}

impl PremiumStructure {
    /// Declares nothing.
    pub fn new() -> Self {
        Self::default()
    }

    fn of(form: Form) -> Self {
        Self { form, ..Self::new() }
    }

    /// (1 + `loading`) E.
    pub fn expected_value(loading: f64) -> Self {
        Self::of(Form::ExpectedValue(loading)).convex().monotone().additive()
    }

    /// (1 + `loading`) E + g(Var). Optimisers test g for convexity on the range that they need.
    pub fn variance_related(loading: f64, g: Arc<dyn VarianceLoading>) -> Self {
        Self::of(Form::VarianceRelated(loading, g))
    }

    /// (1 + `loading`) times the mean distorted by `w`.
    pub fn distortion(loading: f64, w: Arc<dyn Distortion>) -> Self {
        Self {
            convex: w.is_concave(),
            ..Self::of(Form::Distortion(loading, w)).comonotone_convex()
        }
    }

    /// ln E[exp(aZ)] / a.
    pub fn exponential(aversion: f64) -> Self {
        Self::of(Form::Exponential(aversion)).convex().monotone().additive()
    }

    /// E[Z exp(hZ)] / E[exp(hZ)], for a `tilt` h above 0.
    pub fn esscher(tilt: f64) -> Self {
        Self::of(Form::Esscher(tilt)).additive()
    }

    /// E + `weight` E[(Z − `threshold` E)₊].
    pub fn dutch(weight: f64, threshold: f64) -> Self {
        Self { monotone: weight <= 1.0, ..Self::of(Form::Dutch(weight, threshold)).convex() }
    }

    /// The P with E[u(`wealth` + P − Z)] = u(`wealth`).
    pub fn zero_utility(utility: Arc<dyn Utility>, wealth: f64) -> Self {
        match utility.constant_aversion() {
            Some(aversion) => Self::exponential(aversion),
            None => Self::of(Form::ZeroUtility(utility, wealth)).convex().monotone(),
        }
    }

    /// Adds that the premium is convex in the ceded amount.
    #[must_use]
    pub fn convex(self) -> Self {
        Self { convex: true, ..self }
    }

    /// Adds that it is convex among ceded amounts that rank the outcomes alike, as those of all
    /// monotone contracts on one loss do.
    #[must_use]
    pub fn comonotone_convex(self) -> Self {
        Self { comonotone_convex: true, ..self }
    }

    /// Adds that ceding more on every loss never costs less.
    #[must_use]
    pub fn monotone(self) -> Self {
        Self { monotone: true, ..self }
    }

    /// Adds that premiums of independent risks add up, so that a flow of claims has a rate.
    #[must_use]
    pub fn additive(self) -> Self {
        Self { additive: true, ..self }
    }

    /// Whether it was declared convex on all risks.
    pub fn is_convex(&self) -> bool {
        self.convex
    }

    /// Whether the premium is known to be convex on risks with a variance up to `variance`.
    pub fn is_convex_up_to(&self, variance: f64) -> bool {
        self.convex
            || matches!(&self.form, Form::VarianceRelated(_, g) if g.is_convex_up_to(variance))
    }

    /// Whether it was declared convex, at least among ceded amounts that rank the outcomes alike.
    pub fn is_comonotone_convex(&self) -> bool {
        self.convex || self.comonotone_convex
    }

    /// Whether it was declared monotone, or is a distortion that never falls.
    pub fn is_monotone(&self) -> bool {
        self.monotone || matches!(&self.form, Form::Distortion(_, w) if w.is_increasing())
    }

    /// Whether it was declared additive.
    pub fn is_additive(&self) -> bool {
        self.additive
    }

    /// The loading of an expected-value principle.
    pub fn as_expected_value(&self) -> Option<f64> {
        if let Form::ExpectedValue(loading) = self.form { Some(loading) } else { None }
    }

    /// The loading on the mean and g. The expected-value principle is not counted.
    pub fn as_variance_related(&self) -> Option<(f64, Arc<dyn VarianceLoading>)> {
        let Form::VarianceRelated(loading, g) = &self.form else { return None };
        Some((*loading, g.clone()))
    }

    /// The loading and w. The expected-value principle counts, with w(s) = s.
    pub fn as_distortion(&self) -> Option<(f64, Arc<dyn Distortion>)> {
        match &self.form {
            Form::ExpectedValue(loading) => Some((*loading, Arc::new(TailWeight::MEAN))),
            Form::Distortion(loading, w) => Some((*loading, w.clone())),
            _ => None,
        }
    }

    /// The aversion of an exponential principle.
    pub fn as_exponential(&self) -> Option<f64> {
        if let Form::Exponential(aversion) = self.form { Some(aversion) } else { None }
    }

    /// The tilt of an Esscher principle.
    pub fn as_esscher(&self) -> Option<f64> {
        if let Form::Esscher(tilt) = self.form { Some(tilt) } else { None }
    }

    /// The utility and wealth of a zero-utility principle that is not the exponential one.
    pub fn as_zero_utility(&self) -> Option<(Arc<dyn Utility>, f64)> {
        let Form::ZeroUtility(utility, wealth) = &self.form else { return None };
        Some((utility.clone(), *wealth))
    }

    /// The weight and threshold of a Dutch principle.
    pub fn as_dutch(&self) -> Option<(f64, f64)> {
        let Form::Dutch(weight, threshold) = self.form else { return None };
        Some((weight, threshold))
    }

    /// The premium that the declared form gives, if it is a formula and not the root of an equation.
    pub fn declared_premium(&self, ceded: &dyn ClaimDistribution) -> Result<Option<f64>> {
        Ok(Some(match &self.form {
            Form::ExpectedValue(loading) => (1.0 + loading) * ceded.mean()?,
            Form::Distortion(loading, w) => (1.0 + loading) * ceded.distorted_mean(&**w)?,
            Form::VarianceRelated(loading, g) => {
                (1.0 + loading) * ceded.mean()? + g.loading(ceded.variance()?)
            }
            Form::Exponential(aversion) => ceded.cumulant(*aversion)? / aversion,
            Form::Esscher(tilt) => ceded.tilted_mean(*tilt)?,
            Form::Dutch(weight, threshold) => {
                let mean = ceded.mean()?;
                mean + weight * ceded.layer_moment(1, threshold * mean, f64::INFINITY)?
            }
            _ => return Ok(None),
        }))
    }
}
