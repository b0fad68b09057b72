//! Kinds of one context, and the shapes that nest.

use std::sync::Arc;

use cedent_core::registry::{self, Arguments, Context};
use cedent_core::{ClaimDistribution, Discrete, Parameter, Result, Table};
use serde_json::{Value, json};

#[test]
fn a_context_has_kinds_of_its_own_which_forks_keep() -> Result<()> {
    let context = Context::new().with_kind::<dyn ClaimDistribution>("mine", |keys, _| {
        Ok(Arc::new(Discrete::constant(keys.number("at").unwrap_or(0.0))?))
    });
    let table = Table::of_kind("mine").with("at", 2).with("shift", 3);
    let build = registry::build::<dyn ClaimDistribution>;
    assert_eq!(build(&table, &context.fork())?.mean()?, 5.0);
    assert_eq!(build(&table.clone().with("shift", "x"), &context).unwrap_err().path(), ["shift"]);
    assert!(build(&table, &Context::new()).is_err());
    Ok(())
}

#[test]
fn nested_shapes_point_at_the_value() {
    const AMOUNT: Parameter = Parameter::number("term", "").at_least(0.0);
    const TERM: Parameter = Parameter::either(
        "term",
        "",
        &[
            AMOUNT,
            Parameter::choice("term", "", &["above"]),
            Parameter::table("term", "", &[Parameter::numbers("choose", "")]),
            Parameter::table(
                "term",
                "",
                &[Parameter::number("from", ""), Parameter::number("to", "")],
            ),
        ],
    );
    const KEYS: &[Parameter] = &[
        Parameter::list("terms", "", &TERM).optional(),
        Parameter::keyed("index", "", &AMOUNT).optional(),
    ];
    let objection = |value: Value| {
        let table: Table = serde_json::from_value(value).unwrap();
        Arguments::new(&table, KEYS, &Context::new()).err().map(|error| error.to_string())
    };
    let valid =
        json!({"terms": [1, "above", {"choose": [1]}, {"from": 0, "to": 1}], "index": {"2020": 1}});
    assert_eq!(objection(valid), None);
    for (value, expected) in [
        (json!({"terms": [1, -1]}), "terms.1: must be at least 0, not -1"),
        (json!({"terms": [true]}), "terms.0: must be a number or text or a table, not true"),
        (json!({"terms": [{"from": 0}]}), "terms.0: `to` is missing ()"),
        (json!({"terms": ["abov"]}), "terms.0: unknown value `abov`; did you mean `above`?"),
        (json!({"index": {"2020": -1}}), "index.2020: must be at least 0, not -1"),
    ] {
        assert_eq!(objection(value).as_deref(), Some(expected));
    }
}
