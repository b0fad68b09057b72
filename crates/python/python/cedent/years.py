"""The kinds of `years`."""

# `cargo xtask docs` writes this file from the registry.

from typing import Any

from numpy.typing import ArrayLike

from cedent._kind import Kind


class Oasis(Kind):
    """A period loss table from the Oasis loss modelling framework.

    In a problem file its kind is `oasis`.

    Args:
        path: A sample (splt) or moment (mplt) period loss table (text).
        count: How many periods the model has, with or without a loss (whole, at least 1 and at most
            10000000).
        samples: How many samples were run, or 0 for the analytical means (whole, at least 0 and at
            most 10000000; optional).
        sheet: The sheet of a workbook, by name or by position from 1, or all (a name or a position;
            optional).
        decimal: The decimal mark (`auto` (default), `point`, `comma`, `.`, `,`).
        delimiter: The character between columns, or tab, space or none (text; optional).
        encoding: The text encoding, such as windows-1250 (text; optional).
        date_order: The order of day, month and year (`auto` (default), `dmy`, `mdy`, `ymd`).
        year_start: The month and day on which a year starts, such as 07-01 (text; optional).
        header_row: The row of column names, or 0 for none (whole, at least 0; optional).
        skip_rows: Rows to pass over at the top (whole, at least 0; default 0).
        ignore_rows: Rows to pass over, counted from 1 (a list, each at least 1; optional).
        skip_bad_rows: Leave out rows with text, empty or negative cells, and warn (true or false
            (default)).
        totals: What to do with a totals row (`refuse` (default), `drop`, `keep`).
    """

    category = "years"
    kind = "oasis"

    def __init__(
        self,
        path: Any,
        count: int,
        *,
        samples: int | None = None,
        sheet: str | int | None = None,
        decimal: str | None = None,
        delimiter: str | None = None,
        encoding: str | None = None,
        date_order: str | None = None,
        year_start: str | None = None,
        header_row: int | None = None,
        skip_rows: int | None = None,
        ignore_rows: ArrayLike | None = None,
        skip_bad_rows: bool | None = None,
        totals: str | None = None,
    ) -> None:
        self._define(
            {
                "path": path,
                "count": count,
                "samples": samples,
                "sheet": sheet,
                "decimal": decimal,
                "delimiter": delimiter,
                "encoding": encoding,
                "date_order": date_order,
                "year_start": year_start,
                "header_row": header_row,
                "skip_rows": skip_rows,
                "ignore_rows": ignore_rows,
                "skip_bad_rows": skip_bad_rows,
                "totals": totals,
            }
        )


class Table(Kind):
    """A table of losses by simulated year or by date.

    In a problem file its kind is `table`.

    Args:
        path: A text file, a workbook or a Parquet file with a row for each loss (text).
        year: The column with the number of the simulated year (a name or a position; optional).
        count: How many years were simulated, with or without a loss (whole, at least 1 and at most
            10000000; optional).
        date: The column of dates or calendar years, for observed years (a name or a position;
            optional).
        first_year: The first year observed, if it is not that of the first loss (whole, any finite
            number; optional).
        last_year: The last year observed, if it is not that of the last loss (whole, any finite
            number; optional).
        column: The column of losses (a name or a position; optional).
        line: The column that names each loss's line (a name or a position; optional).
        event: The column that shows which rows of a year are one event (a name or a position;
            optional).
        columns: One column of losses for each line (a list, each a name or a position; optional).
        day: The column by which a year's events are put in order (a name or a position; optional).
        weight: The column with the probability of the row's year (a name or a position; optional).
        sheet: The sheet of a workbook, by name or by position from 1, or all (a name or a position;
            optional).
        decimal: The decimal mark (`auto` (default), `point`, `comma`, `.`, `,`).
        delimiter: The character between columns, or tab, space or none (text; optional).
        encoding: The text encoding, such as windows-1250 (text; optional).
        date_order: The order of day, month and year (`auto` (default), `dmy`, `mdy`, `ymd`).
        year_start: The month and day on which a year starts, such as 07-01 (text; optional).
        header_row: The row of column names, or 0 for none (whole, at least 0; optional).
        skip_rows: Rows to pass over at the top (whole, at least 0; default 0).
        ignore_rows: Rows to pass over, counted from 1 (a list, each at least 1; optional).
        skip_bad_rows: Leave out rows with text, empty or negative cells, and warn (true or false
            (default)).
        totals: What to do with a totals row (`refuse` (default), `drop`, `keep`).
    """

    category = "years"
    kind = "table"

    def __init__(
        self,
        path: Any,
        *,
        year: str | int | None = None,
        count: int | None = None,
        date: str | int | None = None,
        first_year: int | None = None,
        last_year: int | None = None,
        column: str | int | None = None,
        line: str | int | None = None,
        event: str | int | None = None,
        columns: Any = None,
        day: str | int | None = None,
        weight: str | int | None = None,
        sheet: str | int | None = None,
        decimal: str | None = None,
        delimiter: str | None = None,
        encoding: str | None = None,
        date_order: str | None = None,
        year_start: str | None = None,
        header_row: int | None = None,
        skip_rows: int | None = None,
        ignore_rows: ArrayLike | None = None,
        skip_bad_rows: bool | None = None,
        totals: str | None = None,
    ) -> None:
        self._define(
            {
                "path": path,
                "year": year,
                "count": count,
                "date": date,
                "first_year": first_year,
                "last_year": last_year,
                "column": column,
                "line": line,
                "event": event,
                "columns": columns,
                "day": day,
                "weight": weight,
                "sheet": sheet,
                "decimal": decimal,
                "delimiter": delimiter,
                "encoding": encoding,
                "date_order": date_order,
                "year_start": year_start,
                "header_row": header_row,
                "skip_rows": skip_rows,
                "ignore_rows": ignore_rows,
                "skip_bad_rows": skip_bad_rows,
                "totals": totals,
            }
        )
