use crate::Failure;

/// Calls `f`, turning NaN into an error, since a search would take it for convergence.
pub(crate) fn checked<E: From<Failure>>(
    f: &mut impl FnMut(f64) -> Result<f64, E>,
    x: f64,
) -> Result<f64, E> {
    let value = f(x)?;
    if value.is_nan() { Err(Failure::NotANumber.into()) } else { Ok(value) }
}
