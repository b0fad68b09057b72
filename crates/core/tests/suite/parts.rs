//! The laws of functions of a loss, against the closed forms of an exponential loss.

use std::sync::Arc;

use cedent_core::{ClaimDistribution, Contract, Law, Outline, Result, Segment, Tail};

/// Half of the losses are 0, and the others exponential with a mean of 1.
struct Loss;

impl ClaimDistribution for Loss {
    fn survival(&self, x: f64) -> f64 {
        if x < 0.0 { 1.0 } else { 0.5 * (-x).exp() }
    }

    fn outline(&self) -> Outline {
        Outline::new(0.0, Tail::Exponential(1.0)).with_atoms([(0.0, 0.5)])
    }
}

#[track_caller]
fn assert_close(ours: f64, exact: f64) {
    assert!((ours - exact).abs() <= 1e-9 * exact.abs(), "{ours} is not {exact}");
}

#[test]
fn a_shifted_loss_has_its_closed_forms_whichever_way_it_got_there() -> Result<()> {
    let loss: Law = Arc::new(Loss);
    for law in [loss.shifted(2.0)?, loss.shifted(2.7)?.shifted(-0.7)?] {
        let lower = law.outline().lower();
        assert_close(lower, 2.0);
        assert_eq!([law.survival(1.9), law.density(1.9)], [1.0, 0.0]);
        assert_close(law.outline().mass_at(lower), 0.5);
        assert_close(law.survival(lower), 0.5);
        assert_close(law.upper_quantile(0.25)?, 2.0 + 2.0_f64.ln());
        assert_close(law.mean()?, 2.5);
        assert_close(law.variance()?, 0.75);
        // E[(1 + X)³] = 1 + 3 E[X] + 3 E[X²] + E[X³].
        assert_close(law.layer_moment(3, 1.0, f64::INFINITY)?, 1.0 + 1.5 + 3.0 + 3.0);
        assert_close(law.layer_moment(2, 0.5, 1.75)?, 1.25 * 1.25);
        assert_close(law.distorted_mean(&f64::sqrt)?, 2.0 + 2.0_f64.sqrt());
        assert_close(law.cumulant(0.5)?, 1.0 + 1.5_f64.ln());
        let above_one = law.exponential_layer(0.5, 1.0, f64::INFINITY)?.moments(0.5)?.0;
        assert_close(above_one, 0.5 + 1.5_f64.ln());
    }
    assert_eq!(loss.shifted(-0.1).unwrap_err().path(), ["shift"]);
    Ok(())
}

/// Half of each loss up to 1, and all above it.
struct HalfThenAll;

impl Contract for HalfThenAll {
    fn ceded(&self, loss: f64) -> f64 {
        (0.5 * loss).max(loss - 0.5)
    }

    fn breaks(&self) -> Vec<f64> {
        vec![1.0]
    }

    fn segments(&self) -> Option<Vec<Segment>> {
        Some(vec![Segment::new(0.0, 0.0, 0.5), Segment::new(1.0, 0.5, 1.0)])
    }
}

#[test]
fn a_part_of_a_borrowed_law_has_its_closed_forms() -> Result<()> {
    let contract: Arc<dyn Contract> = Arc::new(HalfThenAll);
    let ceded = contract.ceded_law_of(&Loss)?;
    let beyond = (-1.0_f64).exp();
    assert_close(ceded.mean()?, 0.25 * (1.0 + beyond));
    assert_close(ceded.layer_moment(2, 0.0, f64::INFINITY)?, 0.25 + beyond);
    assert_close(ceded.survival(0.5), 0.5 * beyond);
    Ok(())
}
