//! What a buyer should be told about a programme's figures.

use std::sync::Arc;

use cedent_core::goal::Goal;
use cedent_core::{ConstraintValue, Tail};
use cedent_minimise::Domain;

use super::scores::Chosen;
use crate::appraisal::{Appraisal, CoverFigures};
use crate::book::Line;
use crate::double_cover::DoubleCover;
use crate::terms::{Fixed, Price, Schedule};
use crate::words::{amount, listed};
use crate::{Basis, Years};

/// With fewer independent years in the tail, its mean is uncertain by more than about a seventh
/// of its spread.
const FEW_TAIL_YEARS: f64 = 50.0;
/// With fewer years that have a recovery, its mean is uncertain by more than about a quarter.
const FEW_RECOVERIES: f64 = 20.0;
/// A quote below this share of the expected recovery is more likely a slip than a bargain.
const TOO_CHEAP: f64 = 0.9;
/// A premium within this share of the expected recovery from 0 is rounding.
const NO_PREMIUM: f64 = 1e-9;

/// Warnings about the covers themselves.
pub(super) fn of_covers(chosen: Chosen<'_>, appraisal: &Appraisal) -> Vec<String> {
    let mut warnings = Vec::new();
    warnings.extend(DoubleCover::find(chosen.covers, chosen.shares).map(|found| {
        let advice = match found.is_from_indexing() {
            true => "The same `index_clause` on each layer keeps them apart",
            false => "`no_overlap = true` rules that out",
        };
        format!("{}, which a treaty would not normally allow. {advice}.", found.in_words())
    }));
    let is_quoted = |position: usize| !matches!(chosen.covers[position].price, Price::Principle(_));
    let covers = || {
        let all = appraisal.by_cover.iter().enumerate();
        all.filter(|entry| is_quoted(entry.0)).map(|entry| entry.1)
    };
    let cheap: Vec<&str> = covers()
        .filter(|cover| cover.premium + cover.reinstatement_premium < TOO_CHEAP * cover.recovery)
        .map(|cover| &*cover.name)
        .collect();
    if !cheap.is_empty() {
        warnings.push(format!(
            "The price of {} is well below the expected recovery, so the reinsurer expects less loss \
             than these years do. Check the quote's unit, and the losses.",
            listed(cheap)
        ));
    }
    warnings.extend(chosen.covers.iter().filter(|fixed| sees_no_event(fixed)).map(|fixed| {
        format!(
            "`{}` can never pay: it applies to events or risks, and all losses on its lines are \
             attritional. For a layer on their total use an `aggregate-stop-loss`; if they are single \
             claims, give the line a `frequency` or `attritional = false`.",
            fixed.clause.name
        )
    }));
    warnings.extend(covers().filter_map(too_dear));
    let is_paid_to_buy =
        |cover: &&CoverFigures| cover.premium < -NO_PREMIUM * cover.recovery.min(f64::MAX);
    warnings.extend(appraisal.by_cover.iter().filter(is_paid_to_buy).map(|cover| {
        format!(
            "The premium of `{}` is negative, {}: the insurer is paid to take cover. Check its \
             principle's formula, or its commission.",
            cover.name,
            amount(cover.premium)
        )
    }));
    warnings.extend(of_constraints(appraisal));
    warnings
}

/// A warning for each constraint that is not met.
pub(super) fn of_constraints(appraisal: &Appraisal) -> Vec<String> {
    let unmet = appraisal.constraints.iter().filter(|constraint| !constraint.is_met);
    let warning = |unmet: &ConstraintValue| match 100.0 * unmet.excess() / unmet.bound.abs() {
        percent @ 0.1..1e3 => format!(
            "A constraint is not met: the {}'s `{}` is {percent:.1}% beyond its bound.",
            unmet.party, unmet.criterion
        ),
        _ => format!("A constraint is not met: the programme leaves {unmet}."),
    };
    unmet.map(warning).collect()
}

fn sees_no_event(Fixed { cover, clause, .. }: &Fixed) -> bool {
    let mut lines = clause.insured.business.iter().zip(&clause.lines).filter(|line| *line.1);
    matches!(cover.basis(), Basis::Event | Basis::Risk) && lines.all(|line| line.0.is_attritional)
}

/// The warning on a quote that was probably written in percent. Remote layers do sell at many
/// times their expected recovery, but then at a low rate on line.
fn too_dear(cover: &CoverFigures) -> Option<String> {
    const HIGH_RATE: f64 = 0.1;
    const HIGH_MULTIPLE: f64 = 20.0;
    /// A working layer with many reinstatements may cost more than its limit, but not at this.
    const MULTIPLE_ABOVE_LIMIT: f64 = 3.0;
    let rate = cover.rate_on_line?;
    // Such a slip is a likely reason why a cover is not placed, and then it has no recovery to show.
    let is_above_limit = match cover.placed {
        0.0 => rate > MULTIPLE_ABOVE_LIMIT * cover.attachment_probability,
        _ => cover.premium > MULTIPLE_ABOVE_LIMIT * cover.recovery,
    };
    let costs = if rate > 1.0 && is_above_limit {
        "more than its limit".into()
    } else if rate > HIGH_RATE && cover.premium > HIGH_MULTIPLE * cover.recovery {
        format!("more than {HIGH_MULTIPLE} times its expected recovery")
    } else {
        return None;
    };
    Some(format!(
        "`{}` costs {costs}. Check its price: a rate on line of 4% is written 0.04.",
        cover.name
    ))
}

/// The remark that some lines have no cover, which also brings a mistyped one to light.
pub(super) fn of_lines(chosen: Chosen<'_>, lines: &[String]) -> Option<String> {
    let is_bare = |&line: &usize| chosen.covers.iter().all(|fixed| !fixed.clause.lines[line]);
    let bare: Vec<&str> = (0..lines.len()).filter(is_bare).map(|line| &*lines[line]).collect();
    (!bare.is_empty() && bare.len() < lines.len())
        .then(|| format!("No cover applies to {}.", listed(bare)))
}

/// Warnings that the years are too few for what is asked of them.
pub(super) fn of_years(
    goal: &Goal,
    years: &Years,
    chosen: Chosen<'_>,
    appraisal: &Appraisal,
) -> Vec<String> {
    let mut warnings = Vec::from_iter(of_tail(goal, years));
    let is_thin = |(fixed, cover): &(&Arc<Fixed>, &CoverFigures)| {
        matches!(fixed.price, Price::Principle(_))
            && cover.placed > 0.0
            && fixed.cover.limit() > 0.0
            && cover.attachment_probability * (years.count() as f64) < FEW_RECOVERIES
    };
    let thin: Vec<&str> = chosen
        .covers
        .iter()
        .zip(&appraisal.by_cover)
        .filter(is_thin)
        .map(|entry| &*entry.1.name)
        .collect();
    if !thin.is_empty() && years.weights().is_none() {
        warnings.push(format!(
            "The price of {} comes from fewer than {FEW_RECOVERIES} years with a recovery, and so is \
             uncertain.",
            listed(thin)
        ));
    }
    warnings
}

/// The warning that a criterion looks further into the tail than these years reach.
pub(super) fn of_tail(goal: &Goal, years: &Years) -> Option<String> {
    let depths =
        goal.measures().filter_map(|measure| Some((measure.depth()?, measure.criterion.name())));
    let (depth, name) = depths.min_by(|a, b| a.0.total_cmp(&b.0))?;
    let count = Some(tail_periods(years, depth)).filter(|&count| count < FEW_TAIL_YEARS)?;
    Some(format!(
        "`{name}` rests on few tail years: {} of the {} {}. The figure is uncertain, and terms fitted \
         to those years flatter themselves; use more years or a lower level.",
        if count < 1.0 { "less than one".into() } else { format!("about {count:.0}") },
        years.periods(),
        if years.periods() < years.count() { "periods" } else { "years" }
    ))
}

/// How many independent periods make up the worst share `depth` of the years.
fn tail_periods(years: &Years, depth: f64) -> f64 {
    let Some(weights) = years.weights() else {
        return (depth * years.periods() as f64) as f32 as f64;
    };
    // A weighted table may have many light years in its tail.
    let mut order: Vec<usize> = (0..years.count()).filter(|&year| weights[year] > 0.0).collect();
    order.sort_unstable_by(|&a, &b| years.totals()[b].total_cmp(&years.totals()[a]));
    let mut left = depth;
    let within = order.into_iter().take_while(|&year| {
        left -= weights[year];
        left >= 0.0
    });
    within.count() as f64 * years.periods() as f64 / years.count() as f64
}

/// The warning that drawn years cannot show a tail this heavy.
pub(super) fn of_drawing<'a>(lines: impl Iterator<Item = &'a Line>) -> Option<String> {
    let tail =
        lines.map(|line| line.claims.outline().tail()).fold(Tail::Bounded(0.0), Tail::heavier);
    let lacking =
        [(1.0, "mean"), (2.0, "variance")].into_iter().find(|moment| !tail.has_moment(moment.0))?;
    Some(format!(
        "The claims have no finite {}. Drawn years understate the tail beyond the covers, and the \
         standard errors of means and tail means are too small.",
        lacking.1
    ))
}

/// The remark that terms were chosen at an end of their range, where a wider one might do better.
pub(super) fn of_ranges(schedule: &Schedule, terms: &[f64], shares: &[f64]) -> Option<String> {
    let is_at_end = |choice: &Domain, value: f64| {
        choice.count() > 2.0
            && value.is_normal()
            && (value == choice.low() || value == choice.high())
    };
    let each = schedule.term_names().zip(schedule.terms().zip(terms));
    let at_ends: Vec<String> = each
        .filter(|((clause, key), (choice, value))| {
            shares[clause.index] > 0.0
                && is_at_end(choice, **value)
                && !(key.ends_with("share") && **value == 1.0)
        })
        .map(|((clause, key), _)| format!("`{key}` of `{}`", clause.name))
        .collect();
    (!at_ends.is_empty()).then(|| {
        format!(
            "At an end of what was allowed, so that a wider choice might do better: {}.",
            at_ends.join(", ")
        )
    })
}
