//! The dependency arrows point one way.

use cedent_tests::files_in;

const PLUG_INS: &[&str] =
    &["distributions", "premiums", "criteria", "contracts", "compound", "ruin"];
const OPTIMISERS: &[&str] =
    &["golubin", "guerra-centeno", "schicht", "cheung", "hipp-vogt", "search", "freeform"];
const AROUND: &[&str] = &["data", "fit", "simulation", "report", "conformance"];
const HEAVY: &[&str] =
    &["calamine", "clap", "csv", "encoding_rs", "indicatif", "plotters", "rayon", "toml"];

fn may_use(user: &str, used: &str) -> bool {
    let Some(used) = used.strip_prefix("cedent-").or((used == "cedent").then_some(used)) else {
        return !HEAVY.contains(&used) || AROUND.contains(&user) || user == "cli";
    };
    match (user, used) {
        ("numerics", _) => false,
        (_, "numerics" | "core") | ("cli" | "cedent", _) | ("freeform", "search") => true,
        _ if OPTIMISERS.contains(&user) => used == "contracts",
        _ if AROUND.contains(&user) => [PLUG_INS, OPTIMISERS, AROUND].concat().contains(&used),
        _ => false,
    }
}

#[test]
fn each_crate_uses_only_what_its_layer_may() {
    let crates = files_in("crates");
    assert_eq!(crates.len(), PLUG_INS.len() + OPTIMISERS.len() + AROUND.len() + 4);
    for folder in crates {
        let name = folder.file_name().unwrap().to_str().unwrap();
        let manifest: toml::Table =
            std::fs::read_to_string(folder.join("Cargo.toml")).unwrap().parse().unwrap();
        for used in manifest["dependencies"].as_table().unwrap().keys() {
            assert!(may_use(name, used), "{name} may not use {used}");
        }
        assert!(
            std::fs::read_to_string(folder.join("README.md")).unwrap().contains("```rust"),
            "{name} has no example"
        );
    }
}
