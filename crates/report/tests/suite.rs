//! The two renderings of a report.

use std::io::Cursor;

use calamine::{Data, Reader, Xlsx};
use cedent_core::Result;
use cedent_report::{Axis, Cell, Chart, Grid, Page, money, percent};

const HOSTILE: [&str; 4] = ["=1+1", "<script>alert(1)</script>", "007", "\"><b a=\""];

fn page() -> Result<Page> {
    let mut grid = Grid::new(["Name", "Amount", "Share"]);
    for name in HOSTILE {
        grid.push_cells([name.into(), Cell::money(1_234_567.89), Cell::percent(0.125)]);
    }
    grid.push_cells(["Unlimited".into(), Cell::money(f64::INFINITY)]);
    let chart = Chart::new("", Axis::linear("Year"), Axis::linear(HOSTILE[1]))
        .line(HOSTILE[3], [(2020.0, 1.0), (2021.0, 3.0)]);
    let mut page = Page::new(HOSTILE[1]);
    page.amounts_in(HOSTILE[1]).lead(HOSTILE[0]).warning("Set `exposure`.");
    page.heading("Who pays: a/b? And a heading that is too long").grid(&grid);
    page.heading("Who pays: a/b? And a heading that is too long").grid(&grid);
    page.heading("A chart").paragraph("It shows").chart(&chart)?;
    Ok(page)
}

#[test]
fn a_workbook_keeps_text_as_text_and_figures_whole() -> Result<()> {
    let mut workbook = Xlsx::new(Cursor::new(page()?.xlsx()?)).unwrap();
    let names = workbook.sheet_names();
    assert_eq!(names.len(), 3);
    for name in &names {
        assert!(workbook.worksheet_formula(name).unwrap().is_empty());
    }
    let summary = workbook.worksheet_range("Summary").unwrap();
    assert!(
        summary.used_cells().any(|cell| *cell.2 == Data::String("Warning: Set “exposure”.".into()))
    );
    let table = workbook.worksheet_range(&names[2]).unwrap();
    for name in HOSTILE {
        let row = [Data::String(name.into()), Data::Float(1_234_567.89), Data::Float(0.125)];
        assert!(table.rows().any(|cells| cells.starts_with(&row)), "{name}");
    }
    Ok(())
}

#[test]
fn a_page_keeps_text_as_text_and_sets_keys_as_code() -> Result<()> {
    let html = page()?.html();
    assert!(!html.contains("<script") && !html.contains("<b ") && !html.contains('`'));
    assert!(html.contains("<code>exposure</code>") && html.contains("1.23m"));
    Ok(())
}

#[test]
fn only_a_table_too_wide_for_a_telephone_is_stacked() {
    let is_stacked = |columns: usize| {
        let mut grid = Grid::new(vec!["Amount"; columns]);
        grid.push_cells(vec![Cell::money(123_400.0); columns]);
        Page::new("").grid(&grid).html().contains("data-name=\"Amount\"")
    };
    assert!(!is_stacked(5) && is_stacked(8));
}

#[test]
fn only_an_unchanged_workbook_of_ours_is_replaced() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let [report, claims] = ["report.XLSX", "claims.xlsx"].map(|name| folder.path().join(name));
    page()?.save(&report)?;
    page()?.save(&report)?;
    // Other programs keep the author's name when they add a sheet.
    let mut other = rust_xlsxwriter::Workbook::new();
    other.set_properties(&rust_xlsxwriter::DocProperties::new().set_author("cedent"));
    other.add_worksheet();
    other.save(&claims).unwrap();
    let mut changed = std::fs::read(&report).unwrap();
    changed[100] ^= 1;
    std::fs::write(&report, changed).unwrap();
    for path in [report, claims] {
        let before = std::fs::read(&path).unwrap();
        assert!(page()?.save(&path).unwrap_err().message().contains("no report"));
        assert_eq!(std::fs::read(&path).unwrap(), before);
    }
    Ok(())
}

#[test]
fn numbers_and_csv_read_as_people_expect() -> Result<()> {
    assert_eq!([money(4.2e6), money(14_904.0), percent(0.999_999)], ["4.2m", "14,900", "99.9999%"]);
    let mut grid = Grid::new(["a", "b"]);
    grid.push(["=cmd()", "-5"]);
    assert_eq!(grid.csv()?, "a,b\n'=cmd(),-5\n");
    Ok(())
}
