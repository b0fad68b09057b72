//! Damaged problem files never make the command panic. `CEDENT_FUZZ` sets how many are tried.

use cedent_tests::{Folder, Random, Run, files_in};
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
