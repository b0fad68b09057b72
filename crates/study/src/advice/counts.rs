//! Yearly counts of claims that the problem's frequency does not reflect.

use cedent_data::Observations;
use cedent_numerics::find_root;
use cedent_report::{money, percent};

use crate::contract::OneContract;

/// A normal variable passes this once in a hundred times, on either side.
const SIGNIFICANT: f64 = 2.58;
/// A trend matters if it puts the last year this far, relatively, from the average.
const MATERIAL_TREND: f64 = 0.15;
/// Counts vary far more than Poisson counts from this multiple of the variance on.
const MATERIAL_DISPERSION: f64 = 2.0;
const FEWEST_YEARS: usize = 3;

/// A mixture or a truncation has more or fewer claims than the file inside it.
pub(super) fn of_a_part(reading: &OneContract, claims: &Observations) -> Option<String> {
    let kind = reading.claims_kind(&["mixture", "truncated"])?;
    (reading.is_frequency_estimated() && claims.years().is_some()).then(|| {
        format!(
            "The frequency is that of all the claims in the file, which is only a part of the \
             `{kind}` law. Give `frequency.mean` for the law as a whole."
        )
    })
}

/// A warning if the counts trend, or else vary far more than a Poisson frequency allows.
pub(super) fn unsteady(reading: &OneContract, claims: &Observations) -> Option<String> {
    let counts = Counts::of(claims)?;
    let frequency = reading.problem.frequency()?;
    let years = claims.counts_per_year();
    let span = format!("from {} to {}", years[0].0, years[years.len() - 1].0);
    if let Some(growth) = counts.trend() {
        let change = format!(
            "{} by about {} a year {span}",
            if growth > 0.0 { "rise" } else { "fall" },
            percent((100.0 * growth.exp_m1().abs()).round().max(1.0) / 100.0)
        );
        let (subject, remedy) = match claims.relative_exposure() {
            Some(_) => ("Even for their `exposure`, the counts", "`inflation`"),
            None => ("The counts", "`exposure` if the business has changed, `inflation`"),
        };
        return reading.is_frequency_estimated().then(|| {
            format!(
                "{subject} {change}. The frequency is their average of {}, where the trend has {} \
                 for the last year. Give {remedy} if more claims pass a threshold, or a later \
                 `first_year`.",
                money(counts.rate(0.0)),
                money(counts.latest_rate(growth))
            )
        });
    }
    let dispersion = counts.dispersion(0.0, 1);
    let other_remedy = match claims.relative_exposure() {
        Some(_) => "",
        None => ", or give `exposure` if the volume of business explains it",
    };
    (frequency.is_poisson() && counts.is_overdispersed(dispersion)).then(|| {
        format!(
            "The counts {span} vary {dispersion:.1} times as much as Poisson counts do, so bad \
             years are understated. Use `frequency = \"negative-binomial\"`{other_remedy}."
        )
    })
}

/// Counts N by year t, under the model E[N] = volume × rate × exp(growth × t).
struct Counts {
    /// Each year's distance from the middle year, count and volume.
    years: Vec<(f64, f64, f64)>,
    total: f64,
}

impl Counts {
    fn of(claims: &Observations) -> Option<Self> {
        let counts = claims.counts_per_year();
        let middle = (counts.len() as f64 - 1.0) / 2.0;
        let volume = |i: usize| claims.relative_exposure().map_or(1.0, |volumes| volumes[i]);
        let year = |i: usize| (i as f64 - middle, counts[i].1, volume(i));
        let years: Vec<_> = (0..counts.len()).map(year).collect();
        let total = years.iter().map(|year| year.1).sum();
        (years.len() >= FEWEST_YEARS && total > 0.0).then_some(Self { years, total })
    }

    /// The likeliest rate in the middle year, at this growth.
    fn rate(&self, growth: f64) -> f64 {
        self.total
            / self.years.iter().map(|&(t, _, volume)| volume * (growth * t).exp()).sum::<f64>()
    }

    fn latest_rate(&self, growth: f64) -> f64 {
        self.rate(growth) * (growth * self.years[self.years.len() - 1].0).exp()
    }

    /// Each year's t, N and E[N].
    fn fitted(&self, growth: f64) -> impl Iterator<Item = (f64, f64, f64)> {
        let rate = self.rate(growth);
        self.years
            .iter()
            .map(move |&(t, count, volume)| (t, count, volume * rate * (growth * t).exp()))
    }

    /// The derivative of the Poisson log-likelihood in the growth, Σ t (N − E[N]).
    fn score(&self, growth: f64) -> f64 {
        self.fitted(growth).map(|(t, count, expected)| t * (count - expected)).sum()
    }

    /// Pearson's Σ (N − E[N])² / E[N] over its degrees of freedom, which is 1 for Poisson counts.
    fn dispersion(&self, growth: f64, parameters: usize) -> f64 {
        let terms =
            self.fitted(growth).map(|(_, count, expected)| (count - expected).powi(2) / expected);
        terms.sum::<f64>() / (self.years.len() - parameters) as f64
    }

    /// The growth a year, if it is both beyond chance and large enough to matter. The score test
    /// allows for the scatter about the trend, and for how few years show that scatter.
    fn trend(&self) -> Option<f64> {
        const STEEPEST: f64 = 2.0;
        let score = |growth: f64| Ok::<_, cedent_core::Error>(self.score(growth));
        let growth = find_root(score, -STEEPEST, STEEPEST).ok()?;
        let centre =
            self.fitted(0.0).map(|(t, _, expected)| t * expected).sum::<f64>() / self.total;
        let information: f64 =
            self.fitted(0.0).map(|(t, _, expected)| (t - centre).powi(2) * expected).sum();
        // The first term of Student's quantile in the degrees of freedom ν is z (z² + 1) / 4ν.
        let freedom = (self.years.len() - 2) as f64;
        let widening = 1.0 + (SIGNIFICANT * SIGNIFICANT + 1.0) / (4.0 * freedom);
        let scatter = (widening * self.dispersion(growth, 2).sqrt()).max(1.0);
        let is_significant = self.score(0.0).abs() > SIGNIFICANT * scatter * information.sqrt();
        let is_material = (self.latest_rate(growth) / self.rate(0.0) - 1.0).abs() > MATERIAL_TREND;
        (is_significant && is_material).then_some(growth)
    }

    /// By Wilson and Hilferty, the cube root of a chi-squared variable over its ν degrees of
    /// freedom is nearly normal, with variance 2 / 9ν and a mean of 1 less that.
    fn is_overdispersed(&self, dispersion: f64) -> bool {
        let variance = 2.0 / (9.0 * (self.years.len() - 1) as f64);
        let is_significant = dispersion.cbrt() > 1.0 - variance + SIGNIFICANT * variance.sqrt();
        is_significant && dispersion >= MATERIAL_DISPERSION
    }
}
