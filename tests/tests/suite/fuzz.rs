//! Damaged files never make a reader panic. `CEDENT_FUZZ` sets how many are tried.

use cedent::data::Reader;
use cedent_tests::{Folder, Random, Run, files_in, workbook};
use rayon::prelude::*;

const PIECES: &[&str] = &[
    "\"",
    ",",
    ";",
    "\t",
    "\n",
    "\r",
    "\0",
    "-",
    ".",
    "0",
    "e999",
    "1e-320",
    "1e308",
    "€",
    "\u{feff}",
    "é",
    "[",
    "]",
    "{",
    "}",
    "=",
    "inf",
    "nan",
    "Total",
    "99999999999999999999",
    "<",
    "/",
    " ",
    "2024",
    "kind",
];

fn damaged(original: &[u8], random: &mut Random) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..random.pick(&[1, 1, 2, 3, 8]) {
        let at = random.between(0.0, bytes.len() as f64 + 0.5) as usize;
        let end = (at + random.pick(&[0, 0, 1, 2, 12])).min(bytes.len());
        let filling = match random.pick(&[0, 0, 0, 1, 2, 3]) {
            0 => random.pick(PIECES).into(),
            1 => vec![random.between(0.0, 256.0) as u8],
            2 => bytes[at..end].repeat(3),
            _ => Vec::new(),
        };
        bytes.splice(at..end, filling);
    }
    bytes
}

fn seeds() -> impl ParallelIterator<Item = Random> {
    (0..std::env::var("CEDENT_FUZZ").map_or(3000, |count| count.parse().unwrap()))
        .into_par_iter()
        .map(Random::new)
}

#[test]
fn the_claims_reader() {
    let text = "Fire\n\nDate;Loss;n\n03.01.2023;1.200,50 €;1\n17.11.2023;800 €;2\n09.06.2024;\"4.000 €\";1\n";
    let rows: Vec<Vec<String>> = [["date", "loss", "n"], ["2023", "15.5", "1"], ["2024", "7", "2"]]
        .map(|row| row.map(String::from).into())
        .into();
    let files = [
        text.into(),
        b"date,loss,n\n2023-01-03,1.5e3,1\n1/2/24,\"$2,000.25\",3\n".into(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        workbook(&rows).unwrap(),
    ];
    let read = seeds().filter_map(|mut random| {
        let full = Reader::new().with_column("loss").with_date("date").with_weight("n");
        let reader = random.pick(&[
            Reader::new(),
            Reader::new().with_column(2).with_skip_bad_rows(true),
            full,
        ]);
        let claims = reader.read_from(&damaged(&random.pick(&files), &mut random)[..]).ok()?;
        assert!(
            claims.amounts().iter().all(|amount| amount.is_finite() && *amount >= 0.0)
                && claims.law().is_ok()
        );
        Some(())
    });
    assert!(read.count() > 100);
}

#[test]
fn the_problem_reader() {
    let mut files: Vec<Vec<u8>> =
        files_in("docs/examples").iter().filter_map(|file| std::fs::read(file).ok()).collect();
    files.push(Run::of(&["example", "programme", "--json"]).results.into());
    let read = seeds().map_init(Folder::default, |folder, mut random| {
        let file = folder.write("problem", damaged(&random.pick(&files), &mut random));
        let run = Run::of(&[
            "evaluate",
            &file,
            "--set",
            "contract={kind='layer',retention=1,limit=2}",
            "--json",
        ]);
        assert!(
            if run.status == 0 {
                !run.results.contains("null")
            } else {
                run.messages.starts_with("error: ")
            },
            "{run:?}"
        );
        usize::from(run.status == 0)
    });
    assert!(read.sum::<usize>() > 100);
}
