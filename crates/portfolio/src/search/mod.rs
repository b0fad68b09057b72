//! The best open terms, together with the best shares for each.

mod enumerate;
mod evolve;
mod polish;
mod space;

use cedent_core::Result;

pub(crate) use evolve::Starts;
pub(crate) use space::{Space, Trial};

/// The answer of a search.
#[derive(Debug, Clone)]
pub(crate) struct Searched {
    pub(crate) best: Trial,
    /// No programme that meets the limits costs less, if that is proved.
    pub(crate) bound: Option<f64>,
    pub(crate) solver: &'static str,
    /// How many structures were scored.
    pub(crate) tried: usize,
}

/// Tries every structure if they are few enough, and otherwise searches from `starts`.
pub(crate) fn search(space: &Space<'_>, starts: Starts<'_>) -> Result<Searched> {
    let (best, bound, solver) = if space.is_enumerable() {
        let (best, bound) = enumerate::enumerate(space)?;
        let is_placing = space.count() == 1.0 && space.places_shares();
        (best, bound, if is_placing { "cutting-planes" } else { "enumeration" })
    } else {
        (polish::polish(space, evolve::evolve(space, starts)?)?, None, "evolution")
    };
    Ok(Searched { best, bound, solver, tried: space.tried() })
}

/// Improves on an answer nearby.
pub(crate) fn search_near(space: &Space<'_>, start: &Trial) -> Result<Trial> {
    polish::polish(space, space.try_point(space.point_of(start), f64::INFINITY)?)
}
