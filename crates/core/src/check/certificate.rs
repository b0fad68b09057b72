//! What a lower bound proves about an answer of any sort.

use crate::{Result, Status};

/// An answer's status and gap, once its solver's claims have been held against what else is known.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Certificate {
    /// `Optimal` if the gap is closed.
    pub status: Status,
    /// The distance from the answer's cost to the bound, if the bound stands.
    pub gap: Option<f64>,
    /// Why it does not, as a sentence.
    pub warning: Option<String>,
}

impl Certificate {
    /// `optimal` promises a gap of at most this share of the problem's size.
    pub const CLOSED_GAP: f64 = 1e-6;

    /// No certificate for the answer of `solver`, for this reason.
    pub fn refused(solver: &str, reason: &str) -> Self {
        let warning = format!("The answer of `{solver}` is not proved: {reason}.");
        Self { status: Status::BestFound, gap: None, warning: Some(warning) }
    }

    /// Judges the claim that nothing costs less than `cost` − `gap`. Neither the answer itself nor
    /// buying nothing, whose cost is `bare` where that is allowed, may beat that by more than noise.
    pub fn of(
        solver: &str,
        (cost, gap): (f64, f64),
        bare: Option<f64>,
        size: f64,
        is_beyond_noise: impl Fn(f64) -> Result<bool>,
    ) -> Result<Self> {
        if gap.is_nan() || is_beyond_noise(-gap)? {
            return Ok(Self::refused(solver, "it is better than its own bound allows"));
        }
        let gap = gap.max(0.0);
        if is_beyond_noise(bare.map_or(0.0, |bare| cost - gap - bare))? {
            return Ok(Self::refused(solver, "no reinsurance is better than its bound allows"));
        }
        let status =
            if gap > Self::CLOSED_GAP * size { Status::BestFound } else { Status::Optimal };
        Ok(Self { status, gap: Some(gap), warning: None })
    }
}
