//! The dependency arrows point one way.

use cedent_tests::files_in;

const KERNELS: &[&str] = &["numerics", "minimise", "vector", "fourier"];
const PLUG_INS: &[&str] =
    &["distributions", "premiums", "criteria", "contracts", "compound", "ruin"];
const OPTIMISERS: &[&str] = &[
    "golubin",
    "guerra-centeno",
    "schicht",
    "cheung",
    "hipp-vogt",
    "search",
    "freeform",
    "slices",
];
const AROUND: &[&str] =
    &["data", "design", "fit", "simulation", "report", "conformance", "market", "portfolio"];
const HEAVY: &[&str] = &["calamine", "clap", "csv", "encoding_rs", "indicatif", "rayon", "toml"];

fn may_use(user: &str, used: &str) -> bool {
    let Some(used) = used.strip_prefix("cedent-").or((used == "cedent").then_some(used)) else {
        return !HEAVY.contains(&used)
            || AROUND.contains(&user)
            || ["study", "cli", "python"].contains(&user);
    };
    match (user, used) {
        ("minimise", "numerics") => true,
        _ if KERNELS.contains(&user) => false,
        _ if KERNELS.contains(&used) => true,
        (_, "core") | ("cli" | "cedent" | "python", _) | ("freeform", "search" | "slices") => true,
        _ if OPTIMISERS.contains(&user) => used == "contracts",
        _ if AROUND.contains(&user) || user == "study" => {
            [PLUG_INS, OPTIMISERS, AROUND].concat().contains(&used)
        }
        _ => false,
    }
}

#[test]
fn each_crate_uses_only_what_its_layer_may() {
    let crates = files_in("crates");
    assert_eq!(crates.len(), [KERNELS, PLUG_INS, OPTIMISERS, AROUND].concat().len() + 5);
    for folder in crates {
        let name = folder.file_name().unwrap().to_str().unwrap();
        let manifest: toml::Table =
            std::fs::read_to_string(folder.join("Cargo.toml")).unwrap().parse().unwrap();
        for used in manifest["dependencies"].as_table().unwrap().keys() {
            assert!(may_use(name, used), "{name} may not use {used}");
        }
        let example = if name == "python" { "```python" } else { "```rust" };
        assert!(
            std::fs::read_to_string(folder.join("README.md")).unwrap().contains(example),
            "{name} has no example"
        );
    }
}
