//! From rows to observations.

use cedent_core::{Error, Result};

use crate::date::{self, Date, NoDate};
use crate::layout::Layout;
use crate::notation::{Notation, Numbers, Readings};
use crate::row::{Cell, Row, Rows, at_row};
use crate::years::{Coverage, Years};
use crate::{Observations, Reader, Totals, totals};

const MOST_ROWS: u64 = 100_000_000;

/// The first rows that the options do not exclude, and their layout.
pub(crate) fn survey(rows: &mut dyn Rows, options: &Reader) -> Result<(Vec<Row>, Layout)> {
    let mut head = Vec::new();
    while head.len() < 50 {
        let more = rows.head()?;
        if more.is_empty() {
            break;
        }
        head.extend(more.into_iter().filter(|row| !options.ignores(row.number)));
    }
    let layout = Layout::find(&head, options)?;
    Ok((head, layout))
}

pub(crate) fn collect(rows: &mut impl Rows, options: &Reader) -> Result<Observations> {
    let (head, layout) = survey(rows, options)?;
    let mut claims = Claims { notation: Notation::new(options.decimal), ..Claims::default() };
    head[layout.start..].iter().try_for_each(|row| claims.add(row, &layout, options))?;
    let mut row = Row::default();
    while rows.next(&mut row)? {
        if row.number > MOST_ROWS {
            return Err(Error::invalid("a file may have at most 100 million rows"));
        }
        if !options.ignores(row.number) {
            claims.add(&row, &layout, options)?;
        }
    }
    claims.finish(layout, options)
}

/// The cells beside an amount.
#[derive(Default)]
struct Details {
    weight: Option<Readings>,
    limit: Option<Readings>,
    censored: Option<bool>,
    date: Option<Date>,
}

/// Rows that were left out for one reason: how many, and the first few.
#[derive(Default)]
struct LeftOut(usize, Vec<String>);

impl LeftOut {
    fn add(&mut self, row: u64, reason: &str) {
        self.0 += 1;
        if self.1.len() < 5 {
            self.1.push(format!("row {row}: {reason}"));
        }
    }

    fn warning(&self, what: &str) -> Option<String> {
        let more = if self.0 > self.1.len() { "; and more" } else { "" };
        let rows = if self.0 == 1 { "row is" } else { "rows are" };
        (self.0 > 0)
            .then(|| format!("{} {rows} left out {what} ({}{more}).", self.0, self.1.join("; ")))
    }
}

#[derive(Default)]
struct Claims {
    notation: Notation,
    amounts: Numbers,
    weights: Numbers,
    limits: Numbers,
    censored: Vec<bool>,
    years: Vec<u16>,
    coverage: Coverage,
    first_row: u64,
    last_row: u64,
    sum: f64,
    sum_at_last_total: f64,
    bad: LeftOut,
    totals: LeftOut,
}

impl Claims {
    fn add(&mut self, row: &Row, layout: &Layout, options: &Reader) -> Result<()> {
        if let Some(width) = layout.width.filter(|&width| row.width() > width) {
            let problem = format!(
                "it has {} cells where {width} are expected; if a number or a text contains the \
                 delimiter, put it in quotation marks, or set `delimiter`",
                row.width()
            );
            return self.reject(row, &problem, options);
        }
        let amount = self.number(row, layout.amount, "amount")?;
        if self.amounts.settle(self.notation.mark) {
            self.sum = self.amounts.values.iter().sum();
        }
        let sums = [self.sum, self.sum - self.sum_at_last_total];
        let adds_up =
            amount.as_ref().is_ok_and(|x| sums.iter().any(|&sum| totals::matches(x[0], sum)));
        let details = self.details(row, layout, options)?;
        if options.totals != Totals::Keep {
            let label = totals::label(row, layout.amount, adds_up);
            if label.is_some() || adds_up && details.is_err() && self.amounts.values.len() > 1 {
                self.sum_at_last_total = self.sum;
                let reason =
                    label.map_or(ADDS_UP.into(), |label| format!("it is labelled {label}"));
                return self.total(row.number, &reason, options);
            }
        }
        let (amount, details) = match (amount, details) {
            (Ok(amount), Ok(details)) => (amount, details),
            (Err(problem), _) | (_, Err(problem)) => return self.reject(row, &problem, options),
        };
        if self.amounts.values.is_empty() {
            self.first_row = row.number;
        }
        (self.last_row, self.sum) = (row.number, self.sum + amount[0]);
        self.amounts.push(amount);
        details.weight.into_iter().for_each(|weight| self.weights.push(weight));
        details.limit.into_iter().for_each(|limit| self.limits.push(limit));
        self.censored.extend(details.censored);
        if let Some(date) = details.date {
            self.years.push(date.year);
            self.coverage.add(date);
        }
        Ok(())
    }

    /// The outer error ends the reading. The inner one is a fault of this row alone.
    #[inline]
    fn number(&mut self, row: &Row, column: usize, what: &str) -> Result<Result<Readings, String>> {
        let cell = row.cell(column);
        Ok(match self.notation.read(cell, row.number)? {
            Some(readings) if readings[0] >= 0.0 => Ok(readings),
            Some(_) => Err(format!("the {what} {cell} is negative")),
            None if cell == Cell::Empty => Err(format!("the {what} is empty")),
            None => Err(format!("the {what} {cell} is not a number")),
        })
    }

    #[inline]
    fn details(
        &mut self,
        row: &Row,
        layout: &Layout,
        options: &Reader,
    ) -> Result<Result<Details, String>> {
        let weight = layout.weight.map(|column| self.number(row, column, "weight")).transpose()?;
        let limit = layout.limit.map(|column| match row.cell(column) {
            cell if cell.is_missing() => Ok(Ok([f64::INFINITY; 2])),
            _ => self.number(row, column, "limit"),
        });
        let limit = limit.transpose()?;
        let gather = || {
            Ok(Details {
                weight: weight.transpose()?,
                limit: limit.transpose()?,
                censored: layout.censored.map(|column| flag(row.cell(column))).transpose()?,
                date: layout.date.map(|column| dated(row.cell(column), options)).transpose()?,
            })
        };
        Ok(gather())
    }

    fn reject(&mut self, row: &Row, problem: &str, options: &Reader) -> Result<()> {
        if !options.skip_bad_rows {
            let advice = "correct it, list it in `ignore_rows`, or set `skip_bad_rows`";
            return Err(at_row(row.number, format!("{problem}; {advice}")));
        }
        self.bad.add(row.number, problem);
        Ok(())
    }

    fn total(&mut self, row: u64, reason: &str, options: &Reader) -> Result<()> {
        if options.totals == Totals::Refuse {
            let advice =
                "set `totals` to \"drop\" to leave it out, or to \"keep\" if it is a claim";
            return Err(at_row(
                row,
                format!("this looks like a totals row, since {reason}; {advice}"),
            ));
        }
        self.totals.add(row, reason);
        Ok(())
    }

    fn finish(mut self, layout: Layout, options: &Reader) -> Result<Observations> {
        self.notation.check()?;
        for numbers in [&mut self.amounts, &mut self.weights, &mut self.limits] {
            numbers.settle(self.notation.mark);
        }
        let mut warnings = layout.warnings;
        let mut total = totals::unlabelled(&self.amounts.values)
            .filter(|_| options.totals != Totals::Keep && self.totals.0 == 0);
        if let Some(index) = total {
            let row = if index == 0 { self.first_row } else { self.last_row };
            // Among three claims, such as 1, 2 and 3, the sum is as likely a coincidence.
            if self.amounts.values.len() > 3 || options.totals == Totals::Drop {
                self.total(row, ADDS_UP, options)?;
            } else {
                warnings
                    .push(format!("Row {row} counts as a claim, though {ADDS_UP}; see `totals`."));
                total = None;
            }
        }
        warnings.extend(self.totals.warning("as totals"));
        warnings.extend(self.bad.warning("as unreadable"));
        if self.amounts.values.is_empty() {
            return Err(Error::invalid(format!("there are no claims. {}", warnings.join(" "))));
        }
        let mut claims = Observations::new(self.amounts.values)?;
        if layout.weight.is_some() {
            claims = claims.with_weights(self.weights.values)?;
        }
        if layout.censored.or(layout.limit).is_some() {
            self.censored.resize(claims.count(), false);
            for ((flag, amount), limit) in
                self.censored.iter_mut().zip(claims.amounts()).zip(self.limits.values)
            {
                // Registers write a limit of 0 for a policy that has none.
                *flag |= limit > 0.0 && *amount >= limit;
            }
            claims = claims.with_censored(self.censored)?;
        }
        claims.warnings = warnings;
        claims.years = layout.date.map(|_| Years::new(self.years));
        if let Some(total) = total {
            claims = claims.filter(|index| index != total)?;
        }
        claims.within(options.first_year, options.last_year, &self.coverage)
    }
}

const ADDS_UP: &str = "its amount is the sum of the others";

fn flag(cell: Cell<'_>) -> Result<bool, String> {
    let text = cell.text();
    let among = |words: &str| words.split(' ').any(|word| word.eq_ignore_ascii_case(&text));
    if among("1 1.0 true t yes y x wahr ja vrai oui censored") {
        Ok(true)
    } else if text.is_empty() || among("0 0.0 false f no n falsch nein nee nej faux non uncensored")
    {
        Ok(false)
    } else {
        Err(format!("the censoring flag {cell} is neither 1 nor 0, true nor false"))
    }
}

fn dated(cell: Cell<'_>, options: &Reader) -> Result<Date, String> {
    date::parse(cell, options.date_order).map_err(|reason| match reason {
        NoDate::Ambiguous => format!("the year in {cell} may be first or last (set `date_order`)"),
        NoDate::Unreadable if cell == Cell::Empty => "the date is empty".into(),
        NoDate::Unreadable => format!("{cell} is not a date or a year"),
    })
}
