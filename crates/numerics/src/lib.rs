#![doc = include_str!("../README.md")]

mod brent;
mod gauss;
mod integral;
mod line;
mod minimum;
mod roots;
#[cfg(feature = "minimise")]
mod simplex;
mod sort;
mod sum;

pub use gauss::{gauss_legendre, legendre};
pub use integral::Integral;
pub use line::{Line, Sample};
pub use minimum::{minimise, minimise_to};
pub use roots::{find_positive_root, find_root, newton_root};
#[cfg(feature = "minimise")]
pub use simplex::minimise_near;
pub use sort::{ascending, ascending_by};
pub use sum::{Sum, dot, onwards};

/// Why a numerical method gave no answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The function returned NaN.
    #[error("a function returned NaN")]
    NotANumber,
    /// The function has one sign wherever it was tried.
    #[error("an equation has no root in the range searched")]
    NoBracket,
    /// The iteration limit came before the tolerance.
    #[error("an iteration did not converge")]
    NotConverged,
    /// The integral's error estimate stayed above the tolerance.
    #[error("an integral did not reach its tolerance")]
    Inaccurate,
    /// A range has no finite point, or one that is NaN or negative infinity.
    #[error("a range needs a finite point, and none that is NaN or negative infinity")]
    NoRange,
}

/// Calls `f`, turning NaN into an error, since a search would take it for convergence.
fn checked<E: From<Failure>>(f: &mut impl FnMut(f64) -> Result<f64, E>, x: f64) -> Result<f64, E> {
    let value = f(x)?;
    if value.is_nan() { Err(Failure::NotANumber.into()) } else { Ok(value) }
}
