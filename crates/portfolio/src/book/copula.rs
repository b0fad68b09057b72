//! Dependence between lines: the category of the key `dependence`, and its kinds.

use std::f64::consts::PI;
use std::sync::Arc;

use cedent_compound::uniform;
use cedent_core::registry::{Arguments, Category};
use cedent_core::{Error, ErrorKind, Parameter, Result, Table, checkpoint, register};
use nalgebra::DMatrix;
use rand::{RngExt, SeedableRng};
use rand_distr::{ChiSquared, Distribution, StandardNormal};
use serde_json::Value;

use super::Random;
use super::part::{Drawn, Part};
use crate::terms::find_line;
use crate::words::listed;

/// How the yearly totals of a book's lines rank together. Each line keeps its own years, and they
/// are put in the order of its scores.
///
/// Register one with `register!(dyn Copula, ...)`.
pub trait Copula: Send + Sync {
    /// Draws one year from a source of independent uniform numbers in (0, 1): a score for each of
    /// the [`lines`](Self::lines), and then for each other line. Only the scores' ranks matter.
    fn sample(&self, uniform: &mut dyn FnMut() -> f64, scores: &mut [f64]);

    /// The lines that the copula's keys name.
    fn lines(&self) -> Vec<String> {
        Vec::new()
    }
}

impl Category for dyn Copula {
    const NAME: &'static str = "copula";
    const COMMON: &'static [Parameter] = &[];
}

/// A copula on the parts of a book.
#[derive(Clone)]
pub(crate) struct Dependence {
    copula: Arc<dyn Copula>,
    /// For each score, its part, and the one of the part's lines that is ranked, if one is named.
    ranked: Vec<(usize, Option<usize>)>,
}

impl Dependence {
    pub(crate) fn new(copula: Arc<dyn Copula>, names: &[String], parts: &[Part]) -> Result<Self> {
        let mut ranked: Vec<(usize, Option<usize>)> = Vec::new();
        let named = copula.lines();
        for name in &named {
            let line = find_line(&name.as_str().into(), names)?;
            for (position, part) in parts.iter().enumerate() {
                let Some(own) = part.routes.iter().position(|route| route.line == line) else {
                    continue;
                };
                if let Some(other) = ranked.iter().position(|entry| entry.0 == position) {
                    return Err(Error::invalid(format!(
                        "`{}` and `{name}` move together, since they share a table or its events; \
                         name only one of them",
                        named[other]
                    )));
                }
                ranked.push((position, Some(own).filter(|_| part.routes.len() > 1)));
            }
        }
        for position in 0..parts.len() {
            if ranked.iter().all(|entry| entry.0 != position) {
                ranked.push((position, None));
            }
        }
        Ok(Self { copula, ranked })
    }

    /// Gives each part's yearly totals the ranks of its scores.
    pub(super) fn reorder(&self, drawn: &mut [Drawn<'_>], random: &mut Random) -> Result<()> {
        let (count, width) = (drawn[0].order.len(), self.ranked.len());
        let mut scores = vec![0.0; count * width];
        for year in scores.chunks_mut(width) {
            checkpoint()?;
            self.copula.sample(&mut || uniform(random), year);
        }
        if scores.iter().any(|score| score.is_nan()) {
            return Err(Error::new(ErrorKind::PlugIn, "the copula returned NaN").at("dependence"));
        }
        let totals: Vec<Vec<f64>> =
            self.ranked.iter().map(|&(part, line)| totals(&drawn[part], line)).collect();
        let draws_by_rank = |column: usize| ascending(scores[column..].iter().step_by(width));
        // The part that varies most stays in its sections, so the standard errors see its strata.
        let spreads: Vec<f64> = totals.iter().map(|totals| spread(totals)).collect();
        let anchor = (0..width).max_by(|&a, &b| spreads[a].total_cmp(&spreads[b])).unwrap_or(0);
        let mut year_of_draw = vec![0; count];
        for (draw, year) in draws_by_rank(anchor).zip(ascending(&totals[anchor])) {
            year_of_draw[draw] = year;
        }
        for (column, &(part, _)) in self.ranked.iter().enumerate().filter(|entry| entry.0 != anchor)
        {
            let before = drawn[part].order.clone();
            for (draw, year) in draws_by_rank(column).zip(ascending(&totals[column])) {
                drawn[part].order[year_of_draw[draw]] = before[year];
            }
        }
        Ok(())
    }
}

/// Each drawn year's total, on one of a part's lines or on all.
fn totals(Drawn { years, order }: &Drawn<'_>, line: Option<usize>) -> Vec<f64> {
    let mut by_line = Vec::new();
    let mut total = |year: usize| {
        let Some(line) = line else { return years.totals()[year] };
        years.totals_by_line(year, &mut by_line);
        by_line[line]
    };
    order.iter().map(|&year| total(year as usize)).collect()
}

fn spread(values: &[f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter().map(|value| (value - mean).powi(2)).sum()
}

/// The positions of some values, from that of the least up.
fn ascending<'a>(values: impl IntoIterator<Item = &'a f64>) -> impl Iterator<Item = usize> {
    let mut pairs: Vec<(f64, usize)> = values.into_iter().copied().zip(0..).collect();
    pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    pairs.into_iter().map(|pair| pair.1)
}

const ENTRY: Parameter = Parameter::either(
    "entry",
    "A line, or the correlation",
    &[
        Parameter::label("line", "The name of a line"),
        Parameter::number("correlation", "From -1 to 1"),
    ],
);
const PAIR: Parameter = Parameter::list("pair", "Two lines and their correlation", &ENTRY);
const CORRELATION: Parameter = Parameter::list(
    "correlation",
    "Entries such as [\"a\", \"b\", 0.4]; other pairs have 0",
    &PAIR,
);
const DF: Parameter =
    Parameter::number("df", "Degrees of freedom: the fewer, the more bad years coincide")
        .at_least(0.5)
        .at_most(1e6);
const TAU: Parameter = Parameter::number("tau", "Kendall's rank correlation of any two lines")
    .at_least(0.0)
    .below(1.0);

/// Correlated normal scores. For Student's t, a year's are all divided by one χ variable.
struct Elliptical {
    lines: Vec<String>,
    /// A matrix A for which A Aᵀ is the correlation of those lines.
    factor: DMatrix<f64>,
    mixing: Option<ChiSquared<f64>>,
}

impl Elliptical {
    fn read(given: &Arguments<'_>, mixing: Option<ChiSquared<f64>>) -> Result<Self> {
        let entries = given.table().get(CORRELATION.name()).and_then(Value::as_array);
        let mut lines: Vec<String> = Vec::new();
        let mut pairs: Vec<(usize, usize, f64)> = Vec::new();
        for (i, entry) in entries.into_iter().flatten().enumerate() {
            let (names, value) = pair(entry).map_err(|error| error.at(i).at(CORRELATION.name()))?;
            let [a, b] = names.map(|name| {
                let known =
                    lines.iter().position(|line| line.to_lowercase() == name.to_lowercase());
                known.unwrap_or_else(|| {
                    lines.push(name);
                    lines.len() - 1
                })
            });
            if a == b || pairs.iter().any(|pair| (pair.0, pair.1) == (a.min(b), a.max(b))) {
                let message =
                    format!("`{}` and `{}` already have their correlation", lines[a], lines[b]);
                return Err(Error::invalid(message).at(i).at(CORRELATION.name()));
            }
            pairs.push((a.min(b), a.max(b), value));
        }
        let factor = factor(&lines, &pairs).map_err(|error| error.at(CORRELATION.name()))?;
        Ok(Self { lines, factor, mixing })
    }
}

fn pair(entry: &Value) -> Result<([String; 2], f64)> {
    let name = |line: &Value| line.as_str().map_or_else(|| line.to_string(), String::from);
    let read = match entry.as_array().map(Vec::as_slice) {
        Some([a, b, value]) => {
            let value = Table::new().with("value", value.clone()).number("value");
            value.filter(|value| value.abs() <= 1.0).map(|value| ([name(a), name(b)], value))
        }
        _ => None,
    };
    read.ok_or_else(|| {
        Error::invalid(format!("must be two lines and their correlation from -1 to 1, not {entry}"))
    })
}

/// V √Λ from the eigenvectors and eigenvalues, which allows a correlation of 1.
fn factor(lines: &[String], pairs: &[(usize, usize, f64)]) -> Result<DMatrix<f64>> {
    /// An eigenvalue may be below 0 by this much in rounding.
    const ROUNDING: f64 = 1e-10;
    /// A line is blamed if it has this share of the greatest entry of the offending eigenvector.
    const INVOLVED: f64 = 0.1;
    let mut matrix = DMatrix::identity(lines.len(), lines.len());
    if lines.is_empty() {
        return Ok(matrix);
    }
    for &(a, b, value) in pairs {
        (matrix[(a, b)], matrix[(b, a)]) = (value, value);
    }
    let eigen = matrix.symmetric_eigen();
    let (worst, least) = eigen.eigenvalues.argmin();
    if least < -ROUNDING {
        let vector = eigen.eigenvectors.column(worst);
        let blamed =
            lines.iter().zip(&vector).filter(|line| line.1.abs() >= INVOLVED * vector.amax());
        return Err(Error::invalid(format!(
            "the correlations of {} contradict each other: they form no correlation matrix, since it \
             is not positive semidefinite (it has the eigenvalue {least:.3}). A pair that is left out has 0",
            listed(blamed.map(|line| &**line.0))
        )));
    }
    Ok(eigen.eigenvectors
        * DMatrix::from_diagonal(&eigen.eigenvalues.map(|value| value.max(0.0).sqrt())))
}

impl Copula for Elliptical {
    fn sample(&self, uniform: &mut dyn FnMut() -> f64, scores: &mut [f64]) {
        let mut random = Random::seed_from_u64(uniform().to_bits());
        let scale = self.mixing.map_or(1.0, |mixing| mixing.sample(&mut random).sqrt().recip());
        let mut normal = || scale * random.sample::<f64, _>(StandardNormal);
        let (named, others) = scores.split_at_mut(self.lines.len().min(scores.len()));
        named.fill(0.0);
        for column in self.factor.column_iter() {
            let shock = normal();
            named.iter_mut().zip(&column).for_each(|(score, loading)| *score += loading * shock);
        }
        others.fill_with(normal);
    }

    fn lines(&self) -> Vec<String> {
        self.lines.clone()
    }
}

/// Gumbel's copula, under which bad years coincide more than good ones. Its index is 1 − τ.
struct Gumbel {
    index: f64,
}

impl Copula for Gumbel {
    /// The scores V / Eᵢ, with exponential Eᵢ and one V whose Laplace transform is exp(−t^α). With Θ
    /// uniform on (0, π) and W exponential, V = sin(αΘ) / sin(Θ)^(1/α) × (sin((1 − α)Θ) / W)^(1/α − 1).
    fn sample(&self, uniform: &mut dyn FnMut() -> f64, scores: &mut [f64]) {
        let (index, angle) = (self.index, PI * uniform());
        let last = (((1.0 - index) * angle).sin() / -uniform().ln()).powf(1.0 - index);
        let log_common = (index * angle).sin().ln() + (last / angle.sin()).ln() / index;
        scores.fill_with(|| log_common - (-uniform().ln()).ln());
    }
}

register!(dyn Copula, "gaussian", "The normal copula, by pairs of lines", [CORRELATION], |given| {
    Ok(Arc::new(Elliptical::read(given, None)?))
});
register!(
    dyn Copula,
    "t",
    "Student's copula, where extreme years coincide",
    [CORRELATION, DF],
    |given| {
        let mixing = ChiSquared::new(given.number("df")?).map_err(Error::invalid)?;
        Ok(Arc::new(Elliptical::read(given, Some(mixing))?))
    }
);
register!(
    dyn Copula,
    "gumbel",
    "Gumbel's copula on all lines, where bad years coincide",
    [TAU],
    |given| { Ok(Arc::new(Gumbel { index: 1.0 - given.number("tau")? })) }
);
