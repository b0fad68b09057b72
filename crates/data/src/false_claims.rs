//! Rows that read as claims, and yet whose amount is probably not that of a loss.

use crate::columns::fold;
use crate::layout::Layout;
use crate::records::Places;
use crate::row::{Cell, Row};
use crate::sightings::Sightings;

/// Systems fill an amount that is unknown or unlimited with nines. Fewer than these may be a loss.
const LEAST_PLACEHOLDER: f64 = 999_999.0;
/// So many rows of nines are no chance, even below the largest amount.
const REPEATED: usize = 3;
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

/// How the name of a column starts that says what sort of entry a row is, or else its whole name.
const ENTRY_PREFIXES: [&str; 7] =
    ["trans", "txn", "movement", "entry", "record", "payment", "buchung"];
const ENTRY_NAMES: [&str; 5] = ["type", "typ", "art", "kind", "category"];
/// A column with one of these in its name is for words.
const FOR_WORDS: [&str; 8] =
    ["note", "comment", "remark", "descr", "cause", "memo", "text", "detail"];

/// What the column after the amounts shows of amounts that their own comma has cut in two.
#[derive(Debug, Default)]
struct Cuts {
    /// Three digits follow an amount of at most three. That may also be a code or a small sum.
    possible: Sightings,
    /// The three are 000, which is neither.
    round: Sightings,
    is_for_words: bool,
    has_other_digits: bool,
}

impl Cuts {
    #[inline]
    fn watch(&mut self, amount: Cell<'_>, next: Cell<'_>, record: usize) {
        let (Cell::Text(amount), Cell::Text(next)) = (amount, next) else { return };
        if starts_with_group(next) && is_first_group(amount) {
            self.possible.add(record);
            if next.starts_with(b"000") {
                self.round.add(record);
            }
        } else if next.iter().take(GROUP).any(u8::is_ascii_digit) {
            self.has_other_digits = true;
        } else {
            self.is_for_words = true;
        }
    }

    fn evident(&self) -> &Sightings {
        if self.is_for_words && !self.has_other_digits { &self.possible } else { &self.round }
    }
}

#[derive(Debug, Default)]
pub(crate) struct FalseClaims {
    /// The columns that say what sort of entry a row is.
    entry_columns: Vec<usize>,
    recoveries: Sightings,
    /// The amounts' column, if a comma parts it from one that is not read.
    cut_column: Option<usize>,
    cuts: Cuts,
}

impl FalseClaims {
    /// Finds the columns to watch in the table that comes next.
    pub(crate) fn enter(&mut self, layout: &Layout, is_comma_separated: bool) {
        let is_unused = |column: usize| !layout.columns.contains(&Some(column));
        let entries = layout.names.iter().filter(|(at, name)| is_unused(*at) && names_entry(name));
        self.entry_columns = entries.map(|(column, _)| *column).collect();
        self.cut_column = layout.amount.filter(|&at| is_comma_separated && is_unused(at + 1));
        let next_name = self.cut_column.and_then(|at| layout.name_of(at + 1)).map(fold);
        self.cuts.is_for_words |=
            next_name.is_some_and(|name| FOR_WORDS.iter().any(|word| name.contains(word)));
    }

    /// The columns that [`watch`](Self::watch) looks at in a format that stores them apart.
    pub(crate) fn watched(&self) -> impl Iterator<Item = usize> {
        self.entry_columns.iter().copied()
    }

    #[inline]
    pub(crate) fn watch(&mut self, row: &Row, record: usize) {
        if self.entry_columns.iter().any(|&column| is_recovery(row.cell(column))) {
            self.recoveries.add(record);
        }
        if let Some(amount) = self.cut_column {
            self.cuts.watch(row.cell(amount), row.cell(amount + 1), record);
        }
    }

    /// The warnings, where `amounts` has the amount of each record.
    pub(crate) fn warnings(&self, amounts: &[f64], places: &Places) -> Vec<String> {
        let recoveries = self.recoveries.describe(places).map(|rows| {
            format!(
                "Rows that are marked as recoveries count as losses: {rows}. Take them off their \
                 claims, or list them in `ignore_rows`."
            )
        });
        let cut = self.cuts.evident().describe(places).map(|rows| {
            format!(
                "Amounts seem to be cut at their own comma, since three digits stand in the next \
                 column: {rows}. Only the part before the comma counts; put such amounts in \
                 quotation marks."
            )
        });
        let nines = placeholders(amounts).describe(places).map(|rows| {
            format!(
                "Amounts that are all nines, as systems write one that is not known, count as \
                 losses: {rows}. List them in `ignore_rows` if they are none."
            )
        });
        [recoveries, cut, nines].into_iter().flatten().collect()
    }
}

fn names_entry(header: &str) -> bool {
    let header = fold(header);
    ENTRY_NAMES.contains(&&*header) || ENTRY_PREFIXES.iter().any(|start| header.starts_with(start))
}

fn is_recovery(cell: Cell<'_>) -> bool {
    let Cell::Text(text) = cell else { return false };
    let mut words = text.split(|byte| !byte.is_ascii_alphabetic());
    words.any(|word| RECOVERIES.iter().any(|known| word.eq_ignore_ascii_case(known.as_bytes())))
}

/// Whether this is what stands before the first comma of an amount, such as `750` or `$1`.
fn is_first_group(text: &[u8]) -> bool {
    let digits = &text[text.iter().take_while(|byte| !byte.is_ascii_digit()).count()..];
    digits.len() <= GROUP && digits.iter().all(u8::is_ascii_digit)
}

/// Whether this is what stands after its last comma, such as `000`, `250.50` or `500 EUR`.
fn starts_with_group(text: &[u8]) -> bool {
    text.iter().take_while(|byte| byte.is_ascii_digit()).count() == GROUP
}

/// The records whose amount is all nines, if it is the largest or they are several.
fn placeholders(amounts: &[f64]) -> Sightings {
    let mut found = Sightings::default();
    let mut largest = (0.0, false);
    for (record, &amount) in amounts.iter().enumerate() {
        let is_nines = amount >= LEAST_PLACEHOLDER
            && amount as u64 % 1000 == 999
            && amount.to_string().bytes().all(|byte| matches!(byte, b'9' | b'.'));
        if is_nines {
            found.add(record);
        }
        if amount > largest.0 {
            largest = (amount, is_nines);
        }
    }
    if largest.1 || found.count >= REPEATED { found } else { Sightings::default() }
}
