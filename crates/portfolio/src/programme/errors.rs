//! The standard errors of figures on drawn years, by balanced half-samples.
//!
//! The years fall into pairs of sections that replicate each other. One section of each pair makes
//! a half-sample, which is a whole stratified sample of half the size. The mean square by which the
//! half-samples' figures differ from those of all years is the variance of the latter. Hadamard's
//! matrix chooses the halves, so that as many as there are pairs give what all possible ones would.

use std::sync::Arc;

use cedent_core::goal::{Goal, Measure};
use cedent_core::{Discrete, Error, ErrorKind, Party, Position, Result, checkpoint};

use super::scores::{Chosen, Scores};
use crate::Years;
use crate::appraisal::{Appraisal, StandardErrors};
use crate::book::SECTIONS;
use crate::experience::{Arranged, Experience, side};

/// One section, with the covers priced on its own years.
struct Section {
    years: f64,
    /// The means of the gross claims, of the premiums due at the start, and of each recovery.
    means: Vec<f64>,
    /// For each party that is scored: its cost in each year, apart from those premiums.
    costs: Vec<(Party, Vec<f64>)>,
}

impl Section {
    fn settle(goal: &Goal, years: &Years, chosen: Chosen<'_>) -> Result<Self> {
        let book = Experience::new(years);
        let arranged = Arranged::new(&book, chosen.covers, chosen.shares)?;
        let figures = arranged.figures();
        let placed = || figures.iter().zip(chosen.shares);
        let premium: f64 = placed().map(|(figures, share)| share * figures.premium).sum();
        let mut means = vec![years.totals().iter().sum::<f64>() / years.count() as f64, premium];
        means.extend(placed().map(|(figures, share)| share * figures.recovery));
        let mut costs: Vec<(Party, Vec<f64>)> = Vec::new();
        for measure in goal.measures() {
            if costs.iter().all(|known| known.0 != measure.party) {
                let position = arranged.position(measure, chosen.shares)?;
                let offset = position.premium() - side(measure.party) * premium;
                let outcomes = position.retained().as_discrete().map_or(&[][..], Discrete::values);
                costs.push((measure.party, outcomes.iter().map(|cost| cost + offset).collect()));
            }
        }
        Ok(Self { years: years.count() as f64, means, costs })
    }
}

/// The objective, the net and the gross mean, the recoveries and the constraints of some sections.
fn figures(goal: &Goal, sections: &[&Section]) -> Result<Vec<f64>> {
    checkpoint()?;
    let years: f64 = sections.iter().map(|section| section.years).sum();
    let mean = |i: usize| {
        sections.iter().map(|section| section.years * section.means[i]).sum::<f64>() / years
    };
    let position = |measure: &Measure| -> Result<Position> {
        let own = sections
            .iter()
            .flat_map(|section| &section.costs)
            .filter(|costs| costs.0 == measure.party);
        let mut costs = own.map(|costs| &costs.1[..]).collect::<Vec<_>>().concat();
        let lowest = costs.iter().copied().fold(0.0, f64::min);
        costs.iter_mut().for_each(|cost| *cost -= lowest);
        let premium = side(measure.party) * mean(1) + lowest;
        Ok(measure.position(Arc::new(Discrete::from_sample(costs)?), premium))
    };
    let scores = Scores::new(goal, Vec::new(), position)?;
    let mut figures = vec![scores.objective, scores.net_mean()?, mean(0)];
    figures.extend((2..sections[0].means.len()).map(mean));
    figures.extend(scores.constraints.iter().map(|constraint| constraint.value));
    Ok(figures)
}

/// The variance of each of the [`figures`].
fn variances(goal: &Goal, years: &Years, chosen: Chosen<'_>) -> Result<Vec<f64>> {
    const PAIRS: usize = SECTIONS / 2;
    let settle = |part: usize| {
        let years =
            years.section(part, SECTIONS).ok_or_else(|| Error::no_solution("too few years"))?;
        Section::settle(goal, &years, chosen)
    };
    let sections: Vec<Section> = (0..SECTIONS).map(settle).collect::<Result<_>>()?;
    let centre = figures(goal, &sections.iter().collect::<Vec<_>>())?;
    let mut variances = vec![0.0; centre.len()];
    for half in 0..PAIRS {
        let pick = |pair: usize| &sections[2 * pair + (half & pair).count_ones() as usize % 2];
        let own = figures(goal, &(0..PAIRS).map(pick).collect::<Vec<_>>())?;
        for ((variance, own), centre) in variances.iter_mut().zip(own).zip(&centre) {
            *variance += (own - centre).powi(2) / PAIRS as f64;
        }
    }
    Ok(variances)
}

pub(super) fn add_standard_errors(
    appraisal: &mut Appraisal,
    goal: &Goal,
    years: &Years,
    chosen: Chosen<'_>,
) -> Result<()> {
    let variances = match variances(goal, years, chosen) {
        Err(error) if error.kind() == ErrorKind::NoSolution => Vec::new(),
        variances => variances?,
    };
    let mut errors = variances
        .into_iter()
        .map(|variance| Some(variance.sqrt()).filter(|error| error.is_finite()));
    let mut next = || errors.next().flatten();
    let unstratified = |variance: f64| (variance / (years.count() - 1) as f64).sqrt();
    appraisal.standard_error = next();
    appraisal.standard_errors = Some(StandardErrors {
        net_mean: next().unwrap_or(unstratified(appraisal.net.variance)),
        gross_mean: next().unwrap_or(unstratified(appraisal.gross.variance)),
        recoveries: chosen.shares.iter().filter_map(|_| next()).collect(),
        constraints: appraisal.constraints.iter().map(|_| next()).collect(),
    });
    Ok(())
}
