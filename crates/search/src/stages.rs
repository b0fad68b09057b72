//! A scan on coarse totals and then a close look, where the period's total is costly.

use cedent_core::{ContractFamily, CriterionStructure, ErrorKind, Problem, Result};

use crate::landscape::{Found, Landscape};

/// A family that is this far behind on coarse totals cannot win.
const BEHIND: f64 = 5e-3;

/// The problem with coarse totals, if its scores may use them.
fn coarse(problem: &Problem) -> Result<Option<Problem>> {
    let is_long_run = matches!(
        problem.criterion().structure(),
        CriterionStructure::RuinProbability
            | CriterionStructure::AdjustmentCoefficient
            | CriterionStructure::ExpectedMaximalLoss
    );
    let counts = problem.frequency().filter(|_| !is_long_run).and_then(|counts| counts.coarser());
    counts.map(|counts| problem.to_builder().frequency(counts).build()).transpose()
}

/// The lowest point of each family that may be the best, in their order.
pub(crate) fn lowest(problem: &Problem, families: &[&dyn ContractFamily]) -> Result<Vec<Found>> {
    let whole = |family: &&dyn ContractFamily| Landscape::new(problem, *family)?.lowest();
    let Some(coarse) = coarse(problem)? else { return families.iter().map(whole).collect() };
    let scan = |family: &&dyn ContractFamily| Landscape::new(&coarse, *family)?.roughly().lowest();
    let scans: Vec<Found> = match families.iter().map(scan).collect() {
        Err(error) if error.kind() == ErrorKind::NotReached => {
            return families.iter().map(whole).collect();
        }
        scans => scans?,
    };
    let best = scans.iter().map(|scan| scan.cost).fold(f64::INFINITY, f64::min);
    // Wealth can be near zero by chance, so the losses give the scale too.
    let size = match problem.criterion().structure() {
        CriterionStructure::ExpectedUtility(_) => best.abs() + problem.income(),
        _ => best.abs(),
    };
    let mut lowest = Vec::new();
    for (family, scan) in families.iter().zip(scans) {
        if scan.cost > best + BEHIND * size {
            continue;
        }
        let mut found = Landscape::new(problem, *family)?.near(&scan.values).lowest()?;
        if found.is_at_rim || found.cost > scan.cost + BEHIND * size {
            found = whole(family)?;
        }
        found.warning = found.warning.or(scan.warning);
        lowest.push(found);
    }
    Ok(lowest)
}
