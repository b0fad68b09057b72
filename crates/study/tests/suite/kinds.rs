//! The built-in kinds beside a user's.

use cedent_core::registry;

/// The kinds that keep their names for themselves, as they did in the first release.
const RESERVED: &[&str] = &[
    "claims data",
    "claims fitted",
    "contract cap-and-deductible",
    "contract change-loss",
    "contract guerra-centeno",
    "contract layer",
    "contract none",
    "contract piecewise-linear",
    "contract programme",
    "contract quota-share",
    "contract stop-loss",
    "contract surplus-share",
    "optimiser cheung",
    "optimiser freeform",
    "optimiser golubin",
    "optimiser guerra-centeno",
    "optimiser hipp-vogt",
    "optimiser schicht-arrow",
    "optimiser schicht-change-loss",
    "optimiser schicht-layer",
    "optimiser search",
];

/// A program written against a release may have registered the name of any later kind.
#[test]
fn every_other_kind_yields_to_a_users() {
    let listings = registry::listings().unwrap();
    assert!(listings.len() >= 7);
    for listing in listings {
        for kind in listing.kinds.iter().filter(|kind| !kind.is_fallback) {
            let name = format!("{} {}", listing.category, kind.name);
            assert!(RESERVED.contains(&name.as_str()), "`{name}` needs `register_fallback!`");
        }
    }
}
