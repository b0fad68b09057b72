//! Subject income: what the lines earn, less what earlier stages cost them.

use cedent_core::registry::{Arguments, Context};
use cedent_core::{Error, Parameter, Result, Table};

use super::business::Business;
use super::fixed::Fixed;
use super::open::parameters;
use crate::Cover;
use crate::words::{amount, listed};
use crate::years::ONLY_LINE;

const KEY: &str = "of_income";
const SHARE: &[Parameter] =
    &[Parameter::number(KEY, "A share of the subject income").at_least(0.0).at_most(10.0)];
/// The form that may stand for any amount of a cover.
pub const OF_INCOME: Parameter = Parameter::table("share", "A share of the subject income", SHARE);

/// The lines of business with their finances.
#[derive(Debug)]
pub(crate) struct Insured {
    pub(crate) names: Vec<String>,
    pub(crate) business: Vec<Business>,
    /// What the first stage sees.
    pub(crate) gross: Income,
}

impl Insured {
    /// Whether a line has a risk profile.
    pub(crate) fn has_bands(&self, line: usize) -> bool {
        !self.business[line].bands.is_empty()
    }

    /// `whole` is the income of all lines together, which serves where a line has none of its own.
    pub(crate) fn new(names: Vec<String>, business: Vec<Business>, whole: Option<f64>) -> Self {
        let of_lines = business.iter().map(|line| line.income).sum::<Option<f64>>();
        let whole = if names == [ONLY_LINE] { whole.or(of_lines) } else { of_lines.or(whole) };
        let whole = whole.unwrap_or(f64::NAN);
        let by_line = match &business[..] {
            [_] => vec![whole],
            lines => lines.iter().map(|line| line.income.unwrap_or(f64::NAN)).collect(),
        };
        let by_band = business.iter().map(|line| line.bands.clone()).collect();
        Self { names, business, gross: Income { by_line, by_band, whole } }
    }

    /// The subject income of a cover on these lines, or the error that says whose income is lacking.
    pub(super) fn subject(&self, income: &Income, lines: &[bool]) -> Result<f64> {
        let subject = income.of(lines);
        if subject >= 0.0 {
            return Ok(subject);
        }
        if subject < 0.0 {
            return Err(Error::invalid(format!(
                "earlier stages cost {} more than the income of its lines, which leaves no subject \
                 income; check their prices, or write `subject_premium = \"gross\"`",
                amount(-subject)
            )));
        }
        // If its own lines have theirs, an earlier cover could not be split among them and others.
        let is_own_fault = self.gross.of(lines).is_nan();
        let is_lacking =
            |&line: &usize| (lines[line] || !is_own_fault) && self.gross.by_line[line].is_nan();
        let lacking = listed((0..lines.len()).filter(is_lacking).map(|line| &*self.names[line]));
        Err(Error::invalid(match lines.len() {
            1 => "its terms or price are a share of the income: give `insurer.income`".into(),
            _ => format!(
                "its terms or price are a share of the income: give {lacking} an `income` under `lines`"
            ),
        }))
    }

    /// What a proportional cover takes of the subject income. If its share differs from risk to
    /// risk, it takes that share of each band's premium, as far as earlier stages have left it.
    pub(super) fn ceded(&self, cover: &dyn Cover, income: &Income, lines: &[bool]) -> Result<f64> {
        if let Some(share) = cover.ceded_share(None) {
            return Ok(share * self.subject(income, lines)?);
        }
        let of_line = |line: usize| {
            if !self.has_bands(line) {
                return Err(Error::invalid(format!(
                    "with a commission it cedes a share of each band's premium, and the line `{}` has \
                     no bands; give it claims of the kind `risk-profile`, or quote a `premium` or a \
                     `rate` in place of the commission",
                    self.names[line]
                )));
            }
            let (of_gross, most) =
                (self.gross.ceded_by_band(cover, line).sum::<f64>(), self.gross.by_line[line]);
            if of_gross > (1.0 + crate::cover::DUST) * most {
                return Err(Error::invalid(format!(
                    "it would cede {} of the premiums in the risk profile of `{}`, whose `income` is \
                     only {}; give both in the same unit, or leave the `income` out",
                    amount(of_gross),
                    self.names[line],
                    amount(most)
                )));
            }
            Ok(income.ceded_by_band(cover, line).sum::<f64>())
        };
        self.subject(income, lines)?;
        (0..lines.len()).filter(|&line| lines[line]).map(of_line).sum()
    }
}

/// The income that is subject to one stage. What the problem does not give is NaN.
#[derive(Debug, Clone)]
pub(crate) struct Income {
    by_line: Vec<f64>,
    /// For each line, the sum insured and the premium of each band of its risk profile.
    by_band: Vec<Vec<(f64, f64)>>,
    whole: f64,
}

impl Income {
    /// The income of these lines together.
    pub(crate) fn of(&self, lines: &[bool]) -> f64 {
        match lines.contains(&false) {
            true => self.by_line.iter().zip(lines).filter(|line| *line.1).map(|line| line.0).sum(),
            false => self.whole,
        }
    }

    /// Each of these lines, with its share of their income.
    pub(crate) fn split<'a>(
        &'a self,
        lines: &'a [bool],
    ) -> impl Iterator<Item = (usize, f64)> + 'a {
        split(&self.by_line, lines)
    }

    pub(crate) fn of_line(&self, line: usize) -> Option<f64> {
        Some(self.by_line[line]).filter(|income| !income.is_nan())
    }

    /// A cover's share of the premium of each of a line's bands.
    fn ceded_by_band(&self, cover: &dyn Cover, line: usize) -> impl Iterator<Item = f64> {
        let bands = self.by_band[line].iter();
        bands.map(move |&(sum, premium)| premium * cover.ceded_share(Some(sum)).unwrap_or(0.0))
    }

    /// What is left once a stage's covers are paid for, each given with what it takes.
    pub(crate) fn less<'a>(&self, costs: impl Iterator<Item = (&'a Fixed, f64)>) -> Self {
        let mut left = self.clone();
        for (by, cost) in costs.filter(|cover| cover.1 != 0.0) {
            let (subject, cover, lines) = (by.subject_income(self), &*by.cover, &by.clause.lines);
            // A surplus treaty is paid by the bands that it cedes, and any other cover by all alike.
            let of_bands = |(line, _)| subject.ceded_by_band(cover, line);
            let ceded: f64 = subject.split(lines).flat_map(of_bands).sum();
            let is_by_band = cover.ceded_share(None).is_none() && ceded > 0.0;
            for (line, share) in subject.split(lines) {
                left.by_line[line] -= share * cost;
                let bands = subject.by_band[line].iter().zip(subject.ceded_by_band(cover, line));
                for (left, (band, own)) in left.by_band[line].iter_mut().zip(bands) {
                    let part = match is_by_band {
                        true => own / ceded,
                        false => share * band.1 / subject.by_line[line],
                    };
                    left.1 = (left.1 - part * cost).max(0.0);
                }
            }
            left.whole -= cost;
        }
        // What is ceded whole leaves nothing, and not a little less.
        let before = self.by_line.iter().chain([&self.whole]);
        for (left, before) in left.by_line.iter_mut().chain([&mut left.whole]).zip(before) {
            if left.abs() <= crate::cover::DUST * before {
                *left = 0.0;
            }
        }
        left
    }
}

/// Each of these lines, with its share of their `amounts`.
pub(crate) fn split<'a>(
    amounts: &'a [f64],
    lines: &'a [bool],
) -> impl Iterator<Item = (usize, f64)> + 'a {
    let covered = || (0..lines.len()).filter(|&line| lines[line]);
    let (count, total) = (covered().count(), covered().map(|line| amounts[line]).sum::<f64>());
    let is_even = count == 1 || total == 0.0;
    covered()
        .map(move |line| (line, if is_even { 1.0 / count as f64 } else { amounts[line] / total }))
}

/// The share that a table `{ of_income = ... }` gives.
pub(super) fn share_in(table: &Table, context: &Context) -> Option<Result<f64>> {
    is_share(table).then(|| Arguments::new(table, SHARE, context)?.number(KEY))
}

pub(super) fn is_share(table: &Table) -> bool {
    table.kind().is_none() && table.get(KEY).is_some()
}

/// Whether any of a cover's amounts is a share of the income.
pub(super) fn has_shares(terms: &Table) -> bool {
    let mut nested = terms.entries().filter_map(|(key, _)| terms.table(key));
    nested.any(|nested| is_share(&nested) || has_shares(&nested))
}

/// The terms with each share of the income as an amount.
pub(super) fn in_money(terms: &Table, income: f64, context: &Context) -> Result<Table> {
    let mut nested = terms.entries().filter_map(|(key, _)| Some((key, terms.table(key)?)));
    nested.try_fold(terms.clone(), |all, (key, nested)| {
        match share_in(&nested, context) {
            Some(share) => share.map(|share| all.with_number(key, share * income)),
            None => in_money(&nested, income, context).map(|nested| all.with(key, nested)),
        }
        .map_err(|error| error.at(key))
    })
}

/// Refuses an amount that is written as a percentage, which does not say of what.
pub(super) fn refuse_percentages(terms: &Table) -> Result<()> {
    let amounts = parameters::<dyn Cover>(terms).into_iter().filter(|key| key.money_power() == 1);
    for key in amounts.map(|key| key.name()) {
        if let Some(text) =
            terms.get(key).and_then(|value| value.as_str()).filter(|text| text.ends_with('%'))
        {
            return Err(Error::invalid(format!(
                "must be an amount of money, not \"{text}\"; for a share of the subject income, write \
                 {{ of_income = \"{text}\" }}"
            ))
            .at(key));
        }
    }
    Ok(())
}

/// A stop loss with `of_income = true`, as it is with that said of each amount.
pub(super) fn spelt_out(cover: &Table) -> Table {
    if cover.get(KEY).is_none_or(|flag| *flag != true) {
        return cover.clone();
    }
    ["retention", "limit"].into_iter().fold(cover.clone().without(KEY), |all, key| {
        let is_meant = cover
            .number(key)
            .map_or(cover.table(key).is_some_and(|open| !is_share(&open)), f64::is_finite);
        match cover.get(key).filter(|_| is_meant) {
            Some(share) => all.with(key, Table::new().with(KEY, share.clone())),
            None => all,
        }
    })
}
