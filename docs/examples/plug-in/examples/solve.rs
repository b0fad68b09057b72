use std::sync::Arc;

use cedent_core::{Problem, Result, solve, utility};
use cedent_criteria::ExpectedUtility;
use cedent_distributions::Gamma;
use cedent_freeform as _;
use my_principle::UpperSpread;

fn main() -> Result<()> {
    let claims = Arc::new(Gamma::new(2.0, 0.5)?);
    let criterion = Arc::new(ExpectedUtility::new(utility::Exponential::new(1.0)?));
    let problem = Problem::builder(claims, Arc::new(UpperSpread(0.8)), criterion).build()?;
    let best = solve(&problem)?;
    println!("{}: certainty equivalent {:.5}", best.status, best.objective);
    println!(
        "It costs {:.4}, and pays {:.4} of a loss of 5.",
        best.premium,
        best.contract.ceded(5.0)
    );
    Ok(())
}
