//! From the rows of one or more tables to records.

use cedent_core::{Error, Result, checkpoint};

use crate::columns::fold;
use crate::dates::spelling::Written;
use crate::doubts::Doubts;
use crate::false_claims::FalseClaims;
use crate::field::{Field, Sort};
use crate::footers::Looks;
use crate::gather::{Conventions, Fault, Gathered, Parsed};
use crate::layout::Layout;
use crate::left_out::{ADDS_UP, LeftOut, total_refused, with_advice};
use crate::notation::{Notation, Readings};
use crate::options::Options;
use crate::records::{Records, drop_from};
use crate::row::{Cell, Row, Rows, at_row};
use crate::totals::{self, Ledger, RunningSum, Totals};

const MOST_ROWS: u64 = 100_000_000;

/// The sheet that a table is on.
#[derive(Debug, Clone)]
pub(crate) struct Sheet {
    pub(crate) name: String,
    /// The year in its name, if each year has a sheet.
    pub(crate) year: Option<u16>,
}

pub(crate) struct Collector<'a> {
    pub(crate) options: &'a Options,
    pub(crate) fields: &'a [Field],
    /// Whether each row is a claim, so that equal rows and chance sums deserve a look.
    are_claims: bool,
    /// The places, warnings and notes so far. The values come last.
    pub(crate) records: Records,
    conventions: Conventions,
    is_comma_separated: bool,
    sheet: Option<Sheet>,
    gathered: Vec<Gathered>,
    /// The first field of amounts, which a totals row would add up.
    amount: Option<usize>,
    /// Its name on the first sheet.
    amount_name: Option<String>,
    parsed: Vec<Parsed>,
    looks: Looks,
    fewest_filled: Option<usize>,
    sum: RunningSum,
    doubts: Doubts,
    false_claims: FalseClaims,
    totals: LeftOut,
    formulas: LeftOut,
    bad: LeftOut,
    first_fault: Option<Error>,
}

impl<'a> Collector<'a> {
    pub(crate) fn new(options: &'a Options, fields: &'a [Field], are_claims: bool) -> Self {
        let notation = Notation::new(options.decimal);
        Self {
            options,
            fields,
            are_claims,
            records: Records::default(),
            conventions: Conventions {
                notation,
                dates: options.dates,
                counts_from_1904: false,
                loose_date: None,
            },
            is_comma_separated: false,
            sheet: None,
            gathered: fields.iter().map(|_| Gathered::default()).collect(),
            amount: fields.iter().position(|field| field.sort == Sort::Amount),
            amount_name: None,
            parsed: vec![Parsed::Absent; fields.len()],
            looks: Looks::default(),
            fewest_filled: None,
            sum: RunningSum::new(),
            doubts: Doubts::default(),
            false_claims: FalseClaims::default(),
            totals: LeftOut::default(),
            formulas: LeftOut::default(),
            bad: LeftOut::default(),
            first_fault: None,
        }
    }

    /// Adds the rows of one table.
    pub(crate) fn read(&mut self, rows: &mut dyn Rows, sheet: Option<Sheet>) -> Result<()> {
        if let Some(sheet) = &sheet {
            self.records.places.enter_sheet(&sheet.name);
        }
        self.sheet = sheet;
        self.sum.mark_break();
        let outcome = self.read_rows(rows).map_err(|error| self.on_sheet(error));
        // The rows after a fault are read only to count those like it.
        outcome.map_err(|error| self.refusal().unwrap_or(error))
    }

    fn read_rows(&mut self, rows: &mut dyn Rows) -> Result<()> {
        let mut layout = Layout::survey(rows, self.options, self.fields)?;
        let dialect = rows.dialect();
        self.conventions.counts_from_1904 = dialect.counts_from_1904;
        self.is_comma_separated = dialect.is_comma_separated;
        self.compare_names(&layout);
        self.records.column_names = layout.column_names();
        self.records.warnings.append(&mut layout.warnings);
        self.records.notes.append(&mut layout.notes);
        self.doubts.enter(&layout);
        self.false_claims.enter(&layout, self.is_comma_separated);
        if !self.are_claims {
            let wanted = layout.columns.iter().flatten().copied();
            let watched = self.doubts.watched().chain(self.false_claims.watched());
            rows.narrow(&wanted.chain(watched).collect::<Vec<_>>());
        }
        layout.body().iter().try_for_each(|row| self.add(row, &layout))?;
        let mut row = Row::default();
        while rows.next(&mut row)? {
            checkpoint()?;
            if row.number > MOST_ROWS {
                return Err(Error::invalid("a file may have at most 100 million rows"));
            }
            if !self.options.ignores(row.number) {
                self.add(&row, &layout)?;
            }
        }
        Ok(())
    }

    /// A column that is given by its position may hold something else on another sheet.
    fn compare_names(&mut self, layout: &Layout) {
        let name = layout.amount.and_then(|amount| layout.name_of(amount));
        let Some((name, sheet)) = name.zip(self.sheet.as_ref()) else { return };
        let first = self.amount_name.get_or_insert_with(|| name.into());
        if fold(first) != fold(name) {
            self.records.warnings.push(format!(
                "The amounts on sheet `{}` are headed `{name}`, and those before them `{first}`. \
                 They are added up as if they were of one sort and in one unit.",
                sheet.name
            ));
        }
    }

    fn on_sheet(&self, error: Error) -> Error {
        match &self.sheet {
            Some(sheet) => error.during(format_args!("sheet `{}`", sheet.name)),
            None => error,
        }
    }

    fn add(&mut self, row: &Row, layout: &Layout) -> Result<()> {
        // An amount that is merged over several rows is one claim.
        if layout.amount.is_some_and(|amount| row.continued.contains(&amount)) {
            return Ok(());
        }
        if let Some(width) = layout.exceeded_width(row) {
            let problem = format!(
                "it has {} cells where {width} are expected; if a number or a text contains the \
                 delimiter, put it in quotation marks, or set `delimiter`",
                row.fields.unwrap_or(row.width())
            );
            self.reject(row, &problem);
            return Ok(());
        }
        let fault = self.parse(row, layout)?;
        let amount = self.parsed_amount();
        let says_total = self.options.totals != Totals::Keep
            && layout.amount.is_some_and(|at| totals::label(row, at, true).is_some());
        if (says_total || fault.is_some())
            && let Some(reason) = self.is_total(row, layout, amount, fault.is_some())
        {
            self.sum.mark_break();
            if self.options.totals == Totals::Refuse {
                return Err(at_row(row.number, total_refused(&reason)));
            }
            let place = name_of(row, self.sheet.as_ref());
            self.totals.add(|| format!("{place}: {reason}"));
        } else if fault.is_some() && self.is_stray_formula(row) {
            self.formulas.add(|| name_of(row, self.sheet.as_ref()));
        } else if let Some(fault) = fault {
            self.reject(row, &fault);
        } else {
            self.sum.add(amount.unwrap_or_default());
            self.looks.says_total.push(says_total);
            self.keep(row, layout);
        }
        Ok(())
    }

    /// Whether the row holds only formulas without a value, and too few to be a claim like those
    /// before it. A program that writes a workbook leaves its totals so.
    fn is_stray_formula(&self, row: &Row) -> bool {
        row.cells().all(|cell| cell.1 == Cell::Unsaved)
            && self.fewest_filled.is_some_and(|fewest| (1..fewest).contains(&row.filled()))
    }

    /// Reads the row's cells into `parsed`, and returns the first fault among them.
    #[inline]
    fn parse(&mut self, row: &Row, layout: &Layout) -> Result<Option<Fault>> {
        let mut first_fault = None;
        let year = self.sheet.as_ref().and_then(|sheet| sheet.year);
        for ((field, column), parsed) in
            self.fields.iter().zip(&layout.columns).zip(&mut self.parsed)
        {
            let outcome = match (column, year) {
                (Some(column), _) => self.conventions.read(field, row.cell(*column), row.number)?,
                (None, Some(year)) if field.sort == Sort::Date => {
                    Ok(Parsed::Date(Written::Year(year)))
                }
                (None, _) => Ok(Parsed::Absent),
            };
            *parsed = outcome.unwrap_or_else(|fault| {
                first_fault.get_or_insert(fault);
                Parsed::Absent
            });
        }
        Ok(first_fault)
    }

    /// The amount of the row just parsed, which may have shown the decimal mark.
    #[inline]
    fn parsed_amount(&mut self) -> Option<Readings> {
        self.gathered[self.amount?].numbers.settle(self.conventions.notation.mark);
        match self.parsed[self.amount?] {
            Parsed::Number(amount) => Some(amount),
            _ => None,
        }
    }

    /// Why the row is a total, if a label says so, or if it adds up and is no whole claim.
    #[inline]
    fn is_total(
        &self,
        row: &Row,
        layout: &Layout,
        amount: Option<Readings>,
        is_faulty: bool,
    ) -> Option<String> {
        if self.options.totals == Totals::Keep {
            return None;
        }
        let adds_up = amount.is_some_and(|amount| self.sum.is_matched_by(amount, is_faulty));
        match totals::label(row, layout.amount?, adds_up) {
            Some(label) => Some(format!("it is labelled {label}")),
            None => (adds_up && is_faulty && self.records.count() > 1).then(|| ADDS_UP.into()),
        }
    }

    #[inline]
    fn keep(&mut self, row: &Row, layout: &Layout) {
        for ((gathered, column), parsed) in
            self.gathered.iter_mut().zip(&layout.columns).zip(&self.parsed)
        {
            gathered.push(*parsed, column.map_or(Cell::Empty, |column| row.cell(column)));
        }
        self.doubts.watch(row, self.records.count(), layout.amount);
        if self.are_claims {
            self.doubts.compare(row);
        }
        self.false_claims.watch(row, self.records.count());
        self.looks.filled.push(row.filled().min(u8::MAX.into()) as u8);
        self.fewest_filled = Some(row.filled().min(self.fewest_filled.unwrap_or(usize::MAX)));
        self.records.places.push(row.number);
    }

    fn reject(&mut self, row: &Row, problem: &str) {
        if self.first_fault.is_none() {
            self.first_fault = Some(self.on_sheet(at_row(row.number, problem)));
        }
        self.bad.add(|| format!("{}: {problem}", name_of(row, self.sheet.as_ref())));
    }

    /// The error for the rows that could not be read, unless they are to be left out.
    fn refusal(&self) -> Option<Error> {
        let is_fatal = !self.options.skip_bad_rows || self.records.count() == 0;
        let first = self.first_fault.as_ref().filter(|_| is_fatal)?;
        Some(with_advice(first, self.bad.count, self.records.count()))
    }

    pub(crate) fn finish(mut self) -> Result<Records> {
        self.refusal().map_or(Ok(()), Err)?;
        let count = self.records.count();
        if count == 0 {
            let totals = self.totals.warning("as totals").unwrap_or_default();
            return Err(Error::invalid(format!("there are no claims. {totals}")));
        }
        let note = self.conventions.notation.settle(self.is_comma_separated);
        let note = note.map_err(|error| self.on_sheet(error))?;
        let mut records = std::mem::take(&mut self.records);
        records.notes.extend(note);
        records.currency = self.conventions.notation.currency.map(|shown| shown.0.into());
        for (gathered, field) in std::mem::take(&mut self.gathered).into_iter().zip(self.fields) {
            let finished = gathered.finish(field.sort, count, &self.conventions);
            let (values, warnings) =
                finished.map_err(|(record, problem)| records.error_at(record, problem))?;
            records.values.push(values);
            records.warnings.extend(warnings);
        }
        records.warnings.extend(self.conventions.loose_date.take());
        let dates = (0..self.fields.len()).find_map(|field| records.dates(field));
        let year_start = dates.and(self.conventions.dates.year_start.note());
        let has_days = dates.is_some_and(|dates| dates.iter().all(|date| date.day().is_some()));
        records.notes.extend(year_start);
        std::mem::take(&mut self.doubts).report(&mut records, has_days);
        let amounts = self.amount.and_then(|at| records.numbers(at));
        let false_claims = self.false_claims.warnings(amounts.unwrap_or_default(), &records.places);
        records.warnings.extend(false_claims);
        self.remove_unlabelled_totals(&mut records)?;
        let summaries = self.suspected_summaries(&records);
        records.warnings.extend(summaries);
        records.warnings.extend(self.totals.warning("as totals"));
        records.warnings.extend(self.formulas.warning("as mere formulas with no saved value"));
        let reason = if self.bad.count > count {
            "as unreadable, and they are most of the file"
        } else {
            "as unreadable"
        };
        records.warnings.extend(self.bad.warning(reason));
        Ok(records)
    }

    /// The warning on rows that look like summaries, although they add up nothing.
    fn suspected_summaries(&self, records: &Records) -> Option<String> {
        let field = self.amount.filter(|_| self.are_claims && self.options.totals != Totals::Keep);
        self.looks.warning(records.numbers(field?)?, &records.places)
    }

    /// Subtotals go first, and then a grand total of what is left.
    fn remove_unlabelled_totals(&mut self, records: &mut Records) -> Result<()> {
        let Some(field) = self.amount.filter(|_| self.options.totals != Totals::Keep) else {
            return Ok(());
        };
        let dates = (0..self.fields.len()).find_map(|field| records.dates(field));
        let amounts = records.numbers(field).unwrap_or_default();
        let sheet_starts = &records.places.sheet_starts();
        let ledger = Ledger { amounts, filled: &self.looks.filled, dates, sheet_starts };
        let subtotals = ledger.subtotals();
        if ledger.may_be_chance(&subtotals) {
            let places: Vec<String> = subtotals.iter().map(|&at| records.places.name(at)).collect();
            records.warnings.push(format!(
                "The round amount in {} is the sum of claims beside it, and counts as a claim. \
                 List subtotals in `ignore_rows`.",
                places.join(" and in ")
            ));
        } else {
            self.remove_totals(records, &subtotals)?;
        }
        let amounts = records.numbers(field).unwrap_or_default();
        let Some(record) = totals::grand_total(amounts).filter(|_| self.are_claims) else {
            return Ok(());
        };
        // Among three claims, such as 1, 2 and 3, the sum is as likely a coincidence.
        if amounts.len() > 3 || self.options.totals == Totals::Drop {
            return self.remove_totals(records, &[record]);
        }
        let row = records.row(record);
        records
            .warnings
            .push(format!("Row {row} counts as a claim, though {ADDS_UP}; see `totals`."));
        Ok(())
    }

    fn remove_totals(&mut self, records: &mut Records, totals: &[usize]) -> Result<()> {
        let Some(&first) = totals.first() else { return Ok(()) };
        if self.options.totals == Totals::Refuse {
            return Err(records.error_at(first, total_refused(ADDS_UP)));
        }
        for &record in totals {
            self.totals.add(|| format!("{}: {ADDS_UP}", records.places.name(record)));
        }
        records.remove(totals);
        drop_from(&mut self.looks.filled, totals);
        drop_from(&mut self.looks.says_total, totals);
        Ok(())
    }
}

fn name_of(row: &Row, sheet: Option<&Sheet>) -> String {
    match sheet.filter(|sheet| sheet.year.is_some()) {
        Some(sheet) => format!("row {} of sheet `{}`", row.number, sheet.name),
        None => format!("row {}", row.number),
    }
}
