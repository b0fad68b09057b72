//! Rows that read as claims, and yet whose amount is probably not that of a loss.

use crate::columns::fold;
use crate::header::is_number;
use crate::layout::Layout;
use crate::records::Places;
use crate::row::{Cell, Row};

/// Systems fill an amount that is unknown or unlimited with nines. Fewer than these may be a loss.
const LEAST_PLACEHOLDER: f64 = 999_999.0;
/// The digits between two thousands' separators.
const GROUP: usize = 3;
/// What a ledger calls the money that comes back.
const RECOVERIES: [&str; 8] = [
    "recovery",
    "recoveries",
    "salvage",
    "subrogation",
    "refund",
    "reversal",
    "regress",
    "recours",
];

/// How many records show a sign, and the first.
#[derive(Debug, Default)]
struct Sightings {
    count: usize,
    first: usize,
}

impl Sightings {
    fn add(&mut self, record: usize) {
        if self.count == 0 {
            self.first = record;
        }
        self.count += 1;
    }

    fn describe(&self, places: &Places) -> Option<String> {
        let (count, first) = (self.count, places.name(self.first));
        (count > 0).then(|| format!("{count}, starting with {first}"))
    }
}

#[derive(Debug, Default)]
pub(crate) struct FalseClaims {
    /// The columns with a name such as `Type`, which may say what sort of entry a row is.
    type_columns: Vec<usize>,
    recoveries: Sightings,
    /// The amounts' column, while the one after it may hold what their own comma has cut off.
    cut_column: Option<usize>,
    cut: Sightings,
    /// Whether the pieces are more than a column of three-digit codes.
    is_cut_evident: bool,
}

impl FalseClaims {
    /// Finds the columns to watch in the table that comes next.
    pub(crate) fn enter(&mut self, layout: &Layout, is_comma_separated: bool) {
        let is_unused = |column: usize| !layout.columns.contains(&Some(column));
        let types = layout.names.iter().filter(|(at, name)| is_unused(*at) && names_a_type(name));
        self.type_columns = types.map(|(column, _)| *column).collect();
        self.cut_column = layout.amount.filter(|&at| is_comma_separated && is_unused(at + 1));
    }

    #[inline]
    pub(crate) fn watch(&mut self, row: &Row, record: usize) {
        if self.type_columns.iter().any(|&column| is_recovery(row.cell(column))) {
            self.recoveries.add(record);
        }
        let Some(amount) = self.cut_column else { return };
        let next = row.cell(amount + 1);
        if is_cut(row.cell(amount), next) {
            self.cut.add(record);
            self.is_cut_evident |= next.text().starts_with("000");
        } else if is_number(next) {
            // The column has numbers of its own.
            self.cut_column = None;
            self.cut = Sightings::default();
        } else {
            self.is_cut_evident = true;
        }
    }

    /// The warnings, where `amounts` has the amount of each record.
    pub(crate) fn warnings(&self, amounts: &[f64], places: &Places) -> Vec<String> {
        let recoveries = self.recoveries.describe(places).map(|rows| {
            format!(
                "Rows that are marked as recoveries count as claims: {rows}. Take them off their \
                 claims, or list them in `ignore_rows`."
            )
        });
        let cut = self.cut.describe(places).filter(|_| self.is_cut_evident).map(|rows| {
            format!(
                "Amounts seem to be cut at their own comma, since three digits stand in the next \
                 column: {rows}. Only the part before the comma counts; put such amounts in \
                 quotation marks."
            )
        });
        let nines = placeholders(amounts).describe(places).map(|rows| {
            format!(
                "The largest amount is all nines, as systems write one that is not known. Rows \
                 with it count as claims: {rows}. List them in `ignore_rows` if it is no loss."
            )
        });
        [recoveries, cut, nines].into_iter().flatten().collect()
    }
}

fn names_a_type(header: &str) -> bool {
    let header = fold(header);
    ["type", "typ", "kind", "transaction", "movement", "entry", "buchungsart"]
        .iter()
        .any(|word| header.ends_with(word))
}

fn is_recovery(cell: Cell<'_>) -> bool {
    let Cell::Text(text) = cell else { return false };
    RECOVERIES.iter().any(|word| text.eq_ignore_ascii_case(word.as_bytes()))
}

/// Whether two cells are what `750,000` or `1,250.50` becomes without quotation marks.
fn is_cut(amount: Cell<'_>, next: Cell<'_>) -> bool {
    let (Cell::Text(amount), Cell::Text(next)) = (amount, next) else { return false };
    let are_digits = |text: &[u8]| text.iter().all(u8::is_ascii_digit);
    let mut parts = next.splitn(2, |&byte| byte == b'.');
    amount.len() <= GROUP
        && are_digits(amount)
        && parts.next().is_some_and(|group| group.len() == GROUP && are_digits(group))
        && parts.all(are_digits)
}

/// The records with the largest amount, if that is all nines.
fn placeholders(amounts: &[f64]) -> Sightings {
    let largest = amounts.iter().copied().fold(0.0, f64::max);
    let mut found = Sightings::default();
    if largest >= LEAST_PLACEHOLDER && largest.to_string().chars().all(|c| c == '9' || c == '.') {
        (0..amounts.len()).filter(|&at| amounts[at] == largest).for_each(|at| found.add(at));
    }
    found
}
