//! Where panels end.

use cedent_core::{ClaimDistribution, Outline};

use crate::kernel::atoms_within;

/// How many atoms have their sums marked.
const MAIN_ATOMS: usize = 6;

/// The surpluses at which the probability of ruin is known not to be smooth, ascending: the
/// claim's breaks, and the sums of the main ones. Lighter atoms are found by [`split`].
pub(crate) fn marks(claim: &dyn ClaimDistribution, outline: &Outline) -> Vec<f64> {
    let least = 0.02 * claim.survival(0.0);
    let mut atoms: Vec<_> =
        outline.atoms().iter().filter(|atom| atom.0 > 0.0 && atom.1 >= least).collect();
    atoms.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut marks: Vec<f64> = atoms.iter().take(MAIN_ATOMS).map(|atom| atom.0).collect();
    marks.extend([outline.lower(), outline.upper()]);
    let main = marks.clone();
    marks.extend(outline.kinks());
    marks.sort_by(f64::total_cmp);
    let pairs = main.iter().flat_map(|a| main.iter().map(move |b| a + b));
    let multiples = [3.0, 4.0, 5.0].map(|count| count * main[0]);
    for sum in pairs.chain(multiples) {
        // A sum that differs from a break only by rounding would leave a sliver.
        if marks.iter().all(|mark| (mark - sum).abs() > 1e-12 * sum) {
            marks.push(sum);
        }
    }
    marks.retain(|mark| *mark > 0.0 && mark.is_finite());
    marks.sort_by(f64::total_cmp);
    marks.dedup();
    marks
}

/// The end of a shorter panel, for one that was not accurate enough.
pub(crate) fn split(outline: &Outline, start: f64, end: f64) -> f64 {
    let (atoms, middle) = (atoms_within(outline, start, end), start.midpoint(end));
    let total: f64 = atoms.iter().map(|atom| atom.1).sum();
    let main = atoms.iter().rev().find(|atom| atom.1 > 0.3 * total);
    let central = || atoms_within(outline, start.midpoint(middle), middle.next_up()).last();
    main.or_else(central).map_or(middle, |atom| atom.0)
}
