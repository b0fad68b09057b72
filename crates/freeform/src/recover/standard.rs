//! The standard contracts that resemble a profile.
//!
//! Where many contracts tie, the interior-point method ends in the middle of them, at a shape with
//! no name. And on a few losses, many slopes between them give the same payments.

use cedent_contracts::Slopes;
use cedent_core::{Error, Result};
use cedent_numerics::{dot, find_root};

use super::profile::Profile;
use super::settings::LEAST_CERTAIN_STAKE;

/// Those that resemble the profile, and those that resemble it without what it cedes of every loss.
/// That part often costs just what it saves.
pub(super) fn resembling(profile: &Profile<'_>, ceded: &[f64]) -> Result<Vec<Slopes>> {
    let mut shapes = like(profile, ceded)?;
    if profile.stakes[0] > LEAST_CERTAIN_STAKE && ceded[0] > 0.0 {
        let uncertain: Vec<f64> = ceded.iter().map(|amount| amount - ceded[0]).collect();
        shapes.extend(like(profile, &uncertain)?);
    }
    Ok(shapes)
}

/// The stop loss, quota share, layer and change loss that cede as much on average. The layer also has
/// the same greatest payment, and the change loss the same second moment.
fn like(profile: &Profile<'_>, ceded: &[f64]) -> Result<Vec<Slopes>> {
    let Profile { losses, probabilities, .. } = profile;
    let mean = dot(ceded, probabilities);
    let gross = dot(losses, probabilities);
    let top = losses[losses.len() - 1];
    if mean <= 0.0 || mean >= gross {
        return Ok(vec![Slopes::stop_loss(0.0)]);
    }
    let layer = |retention: f64, limit: f64| {
        let first = losses.partition_point(|&loss| loss <= retention);
        let above = losses[first..].iter().zip(&probabilities[first..]);
        above.map(move |(loss, p)| ((loss - retention).min(limit), p))
    };
    let layer_mean = |retention, limit| layer(retention, limit).map(|(z, p)| p * z).sum::<f64>();
    let retention_for = |limit: f64| match layer_mean(0.0, limit) {
        most if most <= mean => Ok(0.0),
        _ => find_root(|retention| Ok::<_, Error>(layer_mean(retention, limit) - mean), 0.0, top),
    };
    let highest = retention_for(f64::INFINITY)?;
    let limit = ceded[losses.len() - 1];
    let retention = retention_for(limit)?;
    let mut shapes = vec![
        Slopes::stop_loss(highest),
        Slopes::new([(0.0, mean / gross)]),
        Slopes::covering([(retention, retention + limit)]),
    ];

    // At a fixed mean, the second moment rises with the retention.
    let second: f64 = ceded.iter().zip(*probabilities).map(|(z, p)| p * z * z).sum();
    let share_at = |retention: f64| mean / layer_mean(retention, f64::INFINITY);
    let residual = |retention: f64| {
        let square: f64 = layer(retention, f64::INFINITY).map(|(z, p)| p * z * z).sum();
        Ok::<_, Error>(share_at(retention).powi(2) * square - second)
    };
    if residual(0.0)? < 0.0 && residual(highest)? > 0.0 {
        let retention = find_root(residual, 0.0, highest)?;
        shapes.push(Slopes::new([(0.0, 0.0), (retention, share_at(retention).min(1.0))]));
    }
    Ok(shapes)
}
