//! The keys of a problem that say how a file is read.

use cedent_core::Parameter;

use crate::claims::adjust::{INDEX, RATE, VOLUME};
use crate::claims::observations::{LIMIT, THRESHOLD};
use crate::table::calendar::YEARS;

const COLUMN: Parameter = Parameter::label("column", "A column, by name or by position from 1");
const NONE: Parameter = Parameter::flag("column", "false, if the column does not matter");
const TEXT: Parameter = Parameter::text("entry", "An entry, or * for any");
const NUMBER: Parameter = Parameter::number("entry", "An entry");
const ENTRY: Parameter = Parameter::either("entry", "An entry", &[TEXT, NUMBER]);
const ENTRIES: Parameter = Parameter::either(
    "entries",
    "An entry, or several",
    &[
        TEXT,
        NUMBER,
        Parameter::flag("entry", "An entry"),
        Parameter::list("entries", "Entries", &ENTRY),
    ],
);

/// The keys that say how any table is read. [`read_table`](crate::read_table) understands them.
pub const READING: &[Parameter] = &[
    Parameter::either(
        "where",
        "The entries that a row must have to be kept, by column, as in { PerspCode = \"GR\" }",
        &[Parameter::keyed("where", "Entries by column", &ENTRIES), NONE],
    )
    .optional(),
    Parameter::label("sheet", "The sheet of a workbook, by name or by position from 1, or all")
        .optional(),
    Parameter::choice("decimal", "The decimal mark", &["auto", "point", "comma", ".", ","]),
    Parameter::text("delimiter", "The character between columns, or tab, space or none").optional(),
    Parameter::text("encoding", "The text encoding, such as windows-1250").optional(),
    Parameter::choice(
        "date_order",
        "The order of day, month and year",
        &["auto", "dmy", "mdy", "ymd"],
    ),
    Parameter::text("date_format", "How the dates are written, such as %d.%m.%Y").optional(),
    Parameter::text("year_start", "The month and day on which a year starts, such as 07-01")
        .optional(),
    Parameter::count("header_row", "The row of column names, or 0 for none")
        .at_least(0.0)
        .optional(),
    Parameter::count("skip_rows", "Rows to pass over at the top").at_least(0.0).default(0.0),
    Parameter::numbers("ignore_rows", "Rows to pass over, counted from 1").at_least(1.0).optional(),
    Parameter::flag("skip_bad_rows", "Leave out rows with text, empty or negative cells, and warn"),
    Parameter::choice("totals", "What to do with a totals row", &["refuse", "drop", "keep"]),
    Parameter::choice(
        "duplicates",
        "What to do with rows that were pasted twice",
        &["refuse", "drop", "keep"],
    ),
    Parameter::flag("fill_down", "Read an empty date or name as the one above it"),
    Parameter::either(
        "currency",
        "false, if the amounts are in one currency whatever the file shows",
        &[NONE],
    )
    .optional(),
];

const OF_CLAIMS: &[Parameter] = &[
    Parameter::text("path", "A text file, a workbook or a Parquet file, or - for standard input"),
    Parameter::label("column", "The column of amounts, by name or by position from 1").optional(),
    column_or_false("weight", "The column with the number of claims in each row"),
    Parameter::label("date", "The column of dates or years, for the frequency").optional(),
    Parameter::label("year", "Another name for `date`").optional(),
    column_or_false("censored", "The column with 1 where the loss is at least the amount"),
    column_or_false("limit_column", "The column of policy limits, which censor"),
    THRESHOLD,
    LIMIT,
];

/// The keys of observed years: which they are, which rows count, and how they are brought to the
/// year of the cover.
pub const AS_IF: &[Parameter] = &[
    end("first_year", "The first year of observation; earlier claims are left out"),
    end("last_year", "The last year of observation; later claims are left out"),
    columns_or_false("id", "The column that names each claim, of which the last valuation counts"),
    column_or_false("valuation", "The column with the date or the number of each row's valuation"),
    year("to_year", "The year that the cover is for"),
    Parameter::either(
        "inflation",
        "A yearly rate, or an index by year, that brings the claims to `to_year`",
        &[RATE, Parameter::keyed("inflation", "An index by year", &INDEX)],
    )
    .optional(),
    Parameter::keyed("exposure", "The volume of business by year, `to_year` included", &VOLUME)
        .optional(),
];

/// The keys that say which claims file to read and how. [`read`](crate::read) understands them.
pub const PARAMETERS: &[Parameter] =
    &joined::<{ OF_CLAIMS.len() + AS_IF.len() + READING.len() }>(&[OF_CLAIMS, AS_IF, READING]);

/// Lists of keys as one. `ALL` is their number.
pub const fn joined<const ALL: usize>(mut lists: &[&[Parameter]]) -> [Parameter; ALL] {
    let mut keys = [COLUMN; ALL];
    let mut rest: &mut [Parameter] = &mut keys;
    while let [list, later @ ..] = lists {
        let own;
        (own, rest) = rest.split_at_mut(list.len());
        own.copy_from_slice(list);
        lists = later;
    }
    keys
}

/// An optional key that names a column, or is `false` for "I have seen it, and do not want it".
pub const fn column_or_false(key: &'static str, help: &'static str) -> Parameter {
    Parameter::either(key, help, &[COLUMN, NONE]).optional()
}

/// The same for a key that may also list several columns.
pub const fn columns_or_false(key: &'static str, help: &'static str) -> Parameter {
    const FORMS: &[Parameter] =
        &[COLUMN, Parameter::list("columns", "Several columns", &COLUMN), NONE];
    Parameter::either(key, help, FORMS).optional()
}

const fn end(name: &'static str, help: &'static str) -> Parameter {
    const FORMS: &[Parameter] =
        &[year("year", "A year"), Parameter::flag("year", "false, for that of the dates")];
    Parameter::either(name, help, FORMS).optional()
}

const fn year(name: &'static str, help: &'static str) -> Parameter {
    Parameter::count(name, help).at_least(YEARS.start as f64).below(YEARS.end as f64).optional()
}
