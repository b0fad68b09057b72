//! What a report on observed claims holds.

use cedent::data::{Field, Reader};

use crate::advice::{PROBLEM, claims};
use crate::support::{Folder, Run};

#[test]
fn a_page_has_what_a_board_asks_for() {
    let folder = Folder::default();
    folder.write("claims.csv", claims(&[9, 11, 10]));
    let problem = folder.write("problem.toml", PROBLEM);
    let page = folder.path("page.html");
    let changes = ["--set", "currency=EUR", "--set", "claims.family=exponential"];
    assert_eq!(
        Run::of(&[&["solve", &problem, "--report", &page], &changes[..]].concat()).status,
        0
    );
    let html = std::fs::read_to_string(page).unwrap();
    let wanted = [
        "in EUR",
        "excess of loss",
        "1 year in",
        "would have paid",
        "Free and unlimited",
        "Capital that is charged",
        "No cover",
    ];
    for words in wanted {
        assert!(html.contains(words), "no `{words}`");
    }
    assert!(html.contains(">2011</text>") && !html.contains("2,011"));
    assert!(!html.contains('`') && !html.contains("could not be"));
}

#[test]
fn a_workbook_has_each_year_s_recoveries_and_spares_other_workbooks() {
    let folder = Folder::default();
    folder.write(
        "claims.csv",
        "Year,Loss\n2020,1000000\n2020,2000000\n2021,1200000\n2022,12000000\n2022,4000000",
    );
    let problem = folder.write("problem.toml", PROBLEM);
    let book = folder.path("report.xlsx");
    for _ in 0..2 {
        assert_eq!(
            Run::of(&[
                "evaluate",
                &problem,
                "--set",
                "claims.family=exponential",
                "--report",
                &book
            ])
            .status,
            0
        );
    }
    let reader =
        Reader::new().with_sheet("What it would have paid").with_totals(cedent::data::Totals::Drop);
    let table = reader.read_fields(&book, &[Field::amount("column", "The cover pays")]).unwrap();
    assert_eq!(table.numbers(0), Some(&[5e5, 0.0, 10.5e6][..]));
    let other = folder.write("claims.xlsx", "claims");
    Run::of(&["evaluate", &problem, "--report", &other]).assert_fails(2, &["no report"]);
    Run::of(&["evaluate", &problem, "--report", &folder.path("r.pdf")]).assert_fails(2, &[".xlsx"]);
}

#[test]
#[cfg(unix)]
fn no_input_is_written_over_under_any_name() {
    let folder = Folder::default();
    let text = claims(&[9, 11, 10]);
    let file = folder.write("claims.html", &text);
    let problem = folder.write("problem.htm", PROBLEM.replace("claims.csv", "claims.html"));
    let [soft, hard] = ["soft.html", "hard.html"].map(|name| folder.path(name));
    std::os::unix::fs::symlink(&file, &soft).unwrap();
    std::fs::hard_link(&file, &hard).unwrap();
    for report in [&file, &soft, &hard, &problem] {
        Run::of(&["solve", &problem, "--report", report]).assert_fails(2, &["is the input"]);
    }
    Run::of(&["fit", &file, "--report", &soft]).assert_fails(2, &["is the input"]);
    let other = folder.write("other.html", &text);
    let vary = "claims.path=claims.html;other.html";
    Run::of(&["sweep", &problem, "--vary", vary, "--report", &other])
        .assert_fails(2, &["is the input"]);
    assert_eq!(std::fs::read_to_string(&file).unwrap(), text);
}

#[test]
fn a_path_that_cannot_be_written_is_found_before_the_problem_is_read() {
    let folder = Folder::default();
    let problem = folder.write("problem.toml", "claims = 'unknown'");
    for report in [folder.path("absent/r.html"), folder.path(&("r".repeat(300) + ".html"))] {
        Run::of(&["solve", &problem, "--report", &report]).assert_fails(2, &["cannot write"]);
    }
}

#[test]
fn every_year_is_written_as_csv_or_parquet_and_over_nothing_else() {
    let folder = Folder::default();
    let events = folder.write("events.csv", "Year,Loss\n1,30\n1,15\n3,8\n");
    let problem = folder.write(
        "problem.toml",
        r#"years = { kind = "table", path = "events.csv", year = "Year", column = "Loss", count = 3 }
           criterion = "mean"
           covers = [{ name = "=A, B", kind = "xol", retention = 10, limit = 10, premium = 4 }]"#,
    );
    for name in ["years.csv", "years.parquet", "years.csv", "years.parquet"] {
        let file = folder.path(name);
        assert_eq!(Run::of(&["evaluate", &problem, "--years", &file]).status, 0);
        let fields = [Field::amount("column", "net"), Field::amount("column", "recovery.=A, B")];
        let table = Reader::new().read_fields(&file, &fields).unwrap();
        assert_eq!(
            [table.numbers(0), table.numbers(1)],
            [Some(&[34.0, 4.0, 12.0][..]), Some(&[15.0, 0.0, 0.0])]
        );
    }
    let ours = std::fs::read_to_string(folder.path("years.csv")).unwrap();
    let (header, rows) = ours.split_once('\n').unwrap();
    for added in [",mine", ",net.adjusted", ""] {
        let edited = format!("{header}{added}\n{}", rows.replace('\n', ",1\n"));
        let file = folder.write("edited.csv", &edited);
        Run::of(&["evaluate", &problem, "--years", &file]).assert_fails(2, &["something else"]);
        assert_eq!(std::fs::read_to_string(file).unwrap(), edited);
    }
    let other = folder.write("other.csv", "Year,Loss\n1,5\n");
    for (file, words) in
        [(events, "is the input"), (other, "something else"), (folder.path("y.txt"), ".csv")]
    {
        Run::of(&["evaluate", &problem, "--years", &file]).assert_fails(2, &[words]);
    }
}
