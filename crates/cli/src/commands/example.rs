use cedent::report::Grid;
use cedent::{Result, Table, registry};

use crate::document::Document;
use crate::output::Output;

macro_rules! examples {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../examples/", $name, ".toml")))),*]
    };
}

/// Each starts with a comment that says what it shows.
const EXAMPLES: [(&str, &str); 9] = examples![
    "layer",
    "per-claim",
    "programme",
    "golubin",
    "guerra-centeno",
    "schicht",
    "cheung",
    "hipp-vogt",
    "freeform"
];

pub(super) fn run(name: &str, is_list: bool, is_json: bool, output: &mut Output<'_>) -> Result<()> {
    if is_list {
        let (mut grid, mut table) = (Grid::new(["", ""]), Table::new());
        for (name, text) in EXAMPLES {
            let purpose = text.lines().next().unwrap_or_default().trim_start_matches("# ");
            grid.push([name, purpose]);
            table = table.with(name, purpose);
        }
        return output.result(is_json, &table, grid);
    }
    let found = EXAMPLES.iter().find(|example| example.0 == name);
    let (_, text) = found
        .ok_or_else(|| registry::unknown("example", name, EXAMPLES.map(|example| example.0)))?;
    output.result(is_json, &Document::parse(name.into(), (*text).into())?.1.into(), text)
}
