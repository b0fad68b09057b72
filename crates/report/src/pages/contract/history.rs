//! What a contract would have paid on the observed claims.

use cedent_core::{Basis, Evaluation, Problem, Result};
use cedent_data::Observations;

use crate::{Axis, Cell, Chart, Grid, Page, money};

const HEADING: &str = "What it would have paid";
/// Claims without dates are shown by this many of the largest.
const LARGEST_SHOWN: usize = 10;

/// One year's claims, after any policy.
#[derive(Debug, Clone, Copy)]
struct Year {
    name: f64,
    count: f64,
    gross: f64,
    recovered: f64,
}

pub(super) fn write(
    problem: &Problem,
    found: &Evaluation,
    claims: &Observations,
    page: &mut Page,
) -> Result<()> {
    let is_aggregate = problem.treaty().basis() == Basis::Aggregate;
    let Some(years) = by_year(found, claims, is_aggregate) else {
        if !is_aggregate {
            page.heading(HEADING)
                .paragraph("The claims have no dates, so these are the largest amounts among them.")
                .grid(&largest(found, claims));
        }
        return Ok(());
    };
    let mean =
        |figure: fn(&Year) -> f64| years.iter().map(figure).sum::<f64>() / years.len() as f64;
    let (gross, recovered) = (mean(|year| year.gross), mean(|year| year.recovered));
    let mut grid = Grid::new(["Year", "Claims", "Gross", "The cover pays", "Kept"]);
    let mut push = |name: Cell, count: f64, gross: f64, recovered: f64| {
        let [gross, recovered, kept] = [gross, recovered, gross - recovered].map(Cell::money);
        grid.push_cells([name, count_cell(count), gross, recovered, kept]);
    };
    years
        .iter()
        .for_each(|year| push(Cell::exact(year.name), year.count, year.gross, year.recovered));
    push("Average".into(), mean(|year| year.count), gross, recovered);
    let money_of =
        claims.inflated_to().map_or("as recorded".into(), |year| format!("in the money of {year}"));
    let volume = claims.relative_exposure().map_or("", |_| " and not scaled for exposure");
    let paid = match (years.iter().filter(|year| year.recovered > 0.0).count(), years.len()) {
        (0, all) => format!("nothing in any of the {all} years"),
        (some, all) => {
            format!("in {some} of the {all} years, and {} a year on average", money(recovered))
        }
    };
    page.heading(HEADING).paragraph(&format!(
        "On the past claims, {money_of}{volume}, the cover would have paid {paid}. The model expects \
         {} a year, and the premium is {}.",
        money(found.ceded.mean),
        money(found.premium)
    ));
    let kept = |year: &Year| year.gross - year.recovered;
    let chart = Chart::new("", Axis::years("Year"), Axis::linear("Claims in the year"))
        .bars("Kept", years.iter().map(|year| (year.name, 0.0, kept(year))))
        .bars("The cover pays", years.iter().map(|year| (year.name, kept(year), year.gross)));
    page.chart(&chart)?.grid(&grid);
    Ok(())
}

fn paid_by_policy(found: &Evaluation, loss: f64) -> f64 {
    found.policy.as_ref().map_or(loss, |policy| policy.ceded(loss))
}

/// Each year's figures, if the claims have dates.
fn by_year(found: &Evaluation, claims: &Observations, is_aggregate: bool) -> Option<Vec<Year>> {
    let counts = claims.counts_per_year();
    let empty =
        |&(year, count): &(u16, f64)| Year { name: year.into(), count, gross: 0.0, recovered: 0.0 };
    let (first, mut years) = (counts.first()?.0, Vec::from_iter(counts.iter().map(empty)));
    for (index, (&loss, year)) in claims.amounts().iter().zip(claims.years()?).enumerate() {
        let weight = claims.weights().map_or(1.0, |weights| weights[index]);
        let gross = paid_by_policy(found, loss);
        let year = years.get_mut(usize::from(year.checked_sub(first)?))?;
        year.gross += weight * gross;
        year.recovered += weight * found.contract.ceded(gross);
    }
    if is_aggregate {
        years.iter_mut().for_each(|year| year.recovered = found.contract.ceded(year.gross));
    }
    Some(years)
}

fn largest(found: &Evaluation, claims: &Observations) -> Grid {
    let mut grid = Grid::new(["Claim", "How many", "The cover pays", "Kept"]);
    for tally in claims.tallies().iter().rev().take(LARGEST_SHOWN) {
        let gross = paid_by_policy(found, tally.amount);
        let recovered = found.contract.ceded(gross);
        let [gross, recovered, kept] = [gross, recovered, gross - recovered].map(Cell::money);
        grid.push_cells([gross, count_cell(tally.exact + tally.censored), recovered, kept]);
    }
    grid
}

/// A number of claims, which weights or an average may make a fraction.
fn count_cell(count: f64) -> Cell {
    if count.fract() == 0.0 { Cell::number(count) } else { Cell::money(count) }
}
