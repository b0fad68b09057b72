//! The best open terms, together with the best shares for each.

mod enumerate;
mod evolve;
mod explore;
mod linearise;
mod polish;
mod space;
mod tower;

use cedent_core::{Certificate, Error, ErrorKind, Result, Watch};

pub(crate) use explore::Starts;
pub(crate) use space::{Space, Trial};

/// The answer of a search.
#[derive(Debug, Clone)]
pub(crate) struct Searched {
    pub(crate) best: Trial,
    /// No programme that meets the constraints costs less, if that is proved.
    pub(crate) bound: Option<f64>,
    pub(crate) solver: &'static str,
    /// How many structures were scored.
    pub(crate) tried: usize,
}

/// Proves the best tower, or tries every structure if they are few enough, or else searches from
/// `starts`. A run that is stopped gives the best so far, if that meets the constraints.
pub(crate) fn search(space: &Space<'_>, starts: Starts<'_>) -> Result<Searched> {
    let (solver, found) = match tower::prove(space).transpose() {
        Some(found) => ("tower-cuts", found),
        None if !space.is_enumerable() => {
            ("evolution", explore::explore(space, starts).map(|best| (best, None)))
        }
        None if space.count() == 1.0 && space.places_shares() => {
            ("cutting-planes", enumerate::enumerate(space))
        }
        None => ("enumeration", enumerate::enumerate(space)),
    };
    // An answer that is proved need not be held against plainer choices.
    let found = found.and_then(|(best, bound)| match bound {
        Some(bound) if best.merit().cutoff() - bound <= Certificate::CLOSED_GAP * bound.abs() => {
            Ok((best, Some(bound)))
        }
        _ => Ok((space.or_least_cover(best)?, bound)),
    });
    let (best, bound) = match found {
        Err(error) if is_stop(&error) => {
            (Watch::new().run(|| explore::repaired(space))?.ok_or(error)?, None)
        }
        found => found?,
    };
    Ok(Searched { best, bound, solver, tried: space.tried() })
}

/// Whether the error only says that the run is to end with what it has.
pub(crate) fn is_stop(error: &Error) -> bool {
    error.kind() == ErrorKind::Cancelled && Watch::current().is_stopped()
}

/// Improves on an answer nearby.
pub(crate) fn search_near(space: &Space<'_>, start: &Trial) -> Result<Trial> {
    let start = space.try_point(space.point_of(start), f64::INFINITY)?;
    space.or_least_cover(polish::polish(space, start)?)
}
