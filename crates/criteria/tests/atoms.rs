//! The conditional tail expectation of a total whose claims have two atoms and a density.
//!
//! With Poisson counts such a total is a A + b B + G, where A and B are independent Poisson counts
//! and G is the sum of a third Poisson count of exponential claims. So its tail is a triple sum of
//! Erlang tails, which shares nothing with the grids.

use std::sync::Arc;

use cedent_compound::Poisson;
use cedent_core::{Discrete, Frequency, Law, Position, Result, RiskCriterion};
use cedent_criteria::ConditionalTailExpectation;
use cedent_distributions::{Exponential, Mixture};

const TOLERANCE: f64 = 1e-5;
/// The crate's page promises a warning for any greater error.
const UNWARNED: f64 = 64.0 * TOLERANCE;
/// The first atom's share of the two. It is the heavier, so the total lists its multiples.
const FIRST_SHARE: f64 = 0.55;
/// More claims of one sort than this have no probability to speak of.
const MOST_CLAIMS: u32 = 40;

#[derive(Debug, Clone, Copy)]
struct Book {
    atoms: [f64; 2],
    exponential_mean: f64,
    exponential_share: f64,
    claims: f64,
}

fn poisson(mean: f64) -> impl Iterator<Item = (f64, f64)> + Clone {
    (0..MOST_CLAIMS).map(f64::from).scan((-mean).exp(), move |chance, k| {
        let own = *chance;
        *chance *= mean / (k + 1.0);
        Some((k, own))
    })
}

impl Book {
    fn claim(self) -> Result<Law> {
        let atoms = Discrete::weighted(self.atoms.to_vec(), vec![FIRST_SHARE, 1.0 - FIRST_SHARE])?;
        Ok(Arc::new(Mixture::new(vec![
            (1.0 - self.exponential_share, Arc::new(atoms)),
            (self.exponential_share, Arc::new(Exponential::new(self.exponential_mean)?)),
        ])?))
    }

    /// The position with the counts beside the claim, and with the total as one loss.
    fn positions(self) -> Result<[Position; 2]> {
        let counts = Arc::new(Poisson::new(self.claims)?.with_tolerance(TOLERANCE)?);
        let total = counts.total(self.claim()?)?;
        Ok([Position::new(self.claim()?).with_frequency(counts)?, Position::new(total)])
    }

    /// P(T > x), P(T = x) and E[(T − x)₊].
    fn tail(self, x: f64) -> (f64, f64, f64) {
        let at_atoms = self.claims * (1.0 - self.exponential_share);
        let (mut above, mut at, mut excess) = (0.0, 0.0, 0.0);
        for (first, p) in poisson(at_atoms * FIRST_SHARE) {
            for (second, q) in poisson(at_atoms * (1.0 - FIRST_SHARE)) {
                let rest = x - first * self.atoms[0] - second * self.atoms[1];
                // Erlang(k) exceeds t with the chance of fewer than k events, and by the sum of
                // those chances up to k on average.
                let events = poisson(rest.max(0.0) / self.exponential_mean);
                let (mut exceeds, mut beyond) = (0.0, 0.0);
                let counts = poisson(self.claims * self.exponential_share);
                for ((k, r), (_, exactly)) in counts.zip(events) {
                    let chance = p * q * r;
                    at += if k == 0.0 && rest == 0.0 { chance } else { 0.0 };
                    above += chance * if rest < 0.0 { 1.0 } else { exceeds };
                    excess += chance * (beyond * self.exponential_mean + (-rest).max(0.0));
                    exceeds += exactly;
                    beyond += exceeds;
                }
            }
        }
        (above, at, excess)
    }
}

/// The atoms are whole numbers, so that their sums are exact.
fn book(second_atom: f64, exponential_share: f64, claims: f64, unit: f64) -> Book {
    let atoms = [1000.0 * unit, second_atom * unit];
    Book { atoms, exponential_mean: 500.0 * unit, exponential_share, claims }
}

/// The relative error of the score, and the share by which a warning says that it is too high.
fn judged(position: &Position, level: f64, expected: f64) -> Result<(f64, Option<f64>)> {
    let criterion = ConditionalTailExpectation::new(level)?;
    let warnings = criterion.warnings(position);
    let mut words = warnings.iter().flat_map(|warning| warning.split([' ', '%']));
    let percent = words.find_map(|word| word.parse::<f64>().ok());
    Ok((criterion.score(position)? / expected - 1.0, percent.map(|percent| percent / 100.0)))
}

#[test]
fn an_atom_that_the_score_leaves_out_is_warned_of_with_its_effect() -> Result<()> {
    // The total lists three claims of 1,000, but not the two of 1,500 that make the same sum.
    for (book, counts) in [
        (book(1732.0, 0.3, 1.0, 1.0), [0.0, 2.0]),
        (book(2829.0, 0.1, 0.7, 1e7), [1.0, 2.0]),
        (book(1732.0, 0.05, 6.0, 1.0), [4.0, 4.0]),
        (book(1500.0, 0.3, 1.0, 1.0), [3.0, 0.0]),
        (book(1500.0, 0.1, 1.0, 1.0), [0.0, 4.0]),
    ] {
        let quantile = counts[0] * book.atoms[0] + counts[1] * book.atoms[1];
        let (above, at, excess) = book.tail(quantile);
        let mut warned = 0;
        for position in book.positions()? {
            for share in [0.02, 0.1, 0.2, 0.4, 0.6, 0.8, 0.9, 0.98] {
                let level = 1.0 - above - (1.0 - share) * at;
                let (error, fall) = judged(&position, level, quantile + excess / (above + at))?;
                let left = (1.0 + error) * (1.0 - fall.unwrap_or(0.0)) - 1.0;
                assert!(error > -3.0 * TOLERANCE, "{book:?} at {share} is too low: {error:e}");
                assert!(left.abs() < UNWARNED, "{book:?} at {share}: {error:e}, then {left:e}");
                warned += usize::from(fall.is_some());
            }
        }
        assert!(warned >= 8, "{book:?} has only {warned} warnings");
    }
    Ok(())
}

#[test]
fn a_listed_atom_and_a_density_are_right_and_get_no_warning() -> Result<()> {
    let book = book(1732.0, 0.3, 1.0, 1.0);
    for position in book.positions()? {
        for quantile in [1000.0, 1500.0, 2732.0, 3000.0, 3030.0, 3500.0, 6100.0] {
            let (above, at, excess) = book.tail(quantile);
            let expected = quantile + excess / (above + at);
            let (error, fall) = judged(&position, 1.0 - above - 0.2 * at, expected)?;
            assert!(
                error.abs() < 3.0 * TOLERANCE && fall.is_none(),
                "{quantile}: {error:e}, {fall:?}"
            );
        }
    }
    Ok(())
}
