//! A contract's methods.

use std::sync::Arc;

use cedent::Parameter;
use pyo3::prelude::*;

use crate::callback::Fault;
use crate::convert::{from_bytes, to_bytes};
use crate::errors::raise;
use crate::law::{Held, Law};
use crate::run::run;

const LOSS: Parameter = Parameter::number("loss", "").at_least(0.0);

#[pyclass(frozen, module = "cedent._native")]
pub(crate) struct Contract(pub(crate) Arc<dyn cedent::Contract>);

#[pymethods]
impl Contract {
    /// What is ceded, or else what is retained, of each loss.
    fn parts(&self, py: Python<'_>, is_ceded: bool, losses: &[u8]) -> PyResult<Vec<u8>> {
        let losses = from_bytes(losses);
        let part = |&loss: &f64| {
            LOSS.check(loss)?;
            Ok(if is_ceded { self.0.ceded(loss) } else { self.0.retained(loss) })
        };
        let parts = py.detach(|| losses.iter().map(part).collect::<cedent::Result<Vec<f64>>>());
        Ok(to_bytes(&parts.map_err(raise)?))
    }

    /// The law of that part of a loss.
    fn part_of(&self, py: Python<'_>, is_ceded: bool, loss: &Law) -> PyResult<Law> {
        let contract = self.0.clone();
        let whole = loss.owned()?;
        let part = run(py, &Fault::default(), move || {
            if is_ceded { contract.ceded_law(&whole) } else { contract.retained_law(&whole) }
        })?;
        Ok(Law::new(Held::Owned(part)))
    }

    fn breaks(&self) -> Vec<f64> {
        self.0.breaks()
    }

    fn words(&self) -> String {
        cedent::report::contract_in_words(&*self.0)
    }
}
