//! Names and numbers as people type them.

use cedent_core::registry::{Arguments, Context, normalised, resolve};
use cedent_core::{Parameter, Table, parse_amount};

#[test]
fn amounts_are_the_numbers_written() {
    let read = [
        ("1,000,000", 1e6),
        ("1 000 000.5", 1_000_000.5),
        ("1'250", 1250.0),
        ("4m", 4e6),
        ("4.1 M", 4.1e6),
        ("2.5bn", 2.5e9),
        ("750K", 75e4),
        ("99.5%", 0.995),
        ("-2 %", -0.02),
        ("1e6", 1e6),
        (".5", 0.5),
        ("Unlimited", f64::INFINITY),
    ];
    for (text, number) in read {
        assert_eq!(parse_amount(text), Some(number), "{text}");
    }
    for text in
        ["", "m", "%", "1,5", "0,995", "12,34,567", "1.000,5", "nan", "1e999", "--1", "4mm%"]
    {
        assert_eq!(parse_amount(text), None, "{text}");
    }
}

cedent_core::aliases!(
"var" => "value-at-risk",
"tvar" => "tail-value-at-risk",
"es" => "tail-value-at-risk",
"xol" => "layer",
);

#[test]
fn a_name_is_itself_before_it_is_a_spelling_or_an_alias() {
    let names = ["value-at-risk", "variance", "layer", "es", "tail-value-at-risk", "a-b", "ab"];
    let meant = [
        ("Value_at_Risk", Some("value-at-risk")),
        ("VaR", Some("value-at-risk")),
        ("TVaR", Some("tail-value-at-risk")),
        ("XoL", Some("layer")),
        ("ES", Some("es")),
        ("ab", Some("ab")),
        ("A_B", None),
        ("varianc", None),
    ];
    for (given, name) in meant {
        assert_eq!(resolve(given, &names), name, "{given}");
    }
}

const KEYS: &[Parameter] = &[
    Parameter::number("loading", "").optional(),
    Parameter::number("level", "").above(0.0).below(1.0).optional(),
    Parameter::number("retention", "").money(1).optional(),
    Parameter::choice("basis", "", &["per-claim", "aggregate"]),
];

fn outcome(table: Table) -> Result<(Table, Vec<String>), String> {
    let context = Context::new();
    let table = normalised(table, KEYS);
    Arguments::new(&table, KEYS, &context).map_err(|error| error.to_string())?;
    Ok((table, context.warnings()))
}

#[test]
fn typed_values_come_out_as_results_show_them() {
    let typed = Table::new().with("retention", "4m").with("basis", "Per_Claim");
    let plain = Table::new().with("retention", 4e6).with("basis", "per-claim");
    assert_eq!(outcome(typed), Ok((plain, Vec::new())));
}

#[test]
fn a_percentage_in_the_wrong_place_is_named() {
    let (_, warnings) = outcome(Table::new().with("loading", 40)).unwrap();
    assert!(warnings[0].contains("4,000%"), "{warnings:?}");
    assert!(outcome(Table::new().with("loading", "600%")).unwrap().1.is_empty());
    assert!(outcome(Table::new().with("level", 99.5)).unwrap_err().contains("\"99.5%\""));
    assert!(outcome(Table::new().with("level", "99,5%")).unwrap_err().contains("decimal point"));
    assert!(outcome(Table::new().with("retention", "5%")).unwrap_err().contains("amount of money"));
}

#[test]
fn a_loading_in_a_list_is_doubted_too() {
    const QUOTES: &[Parameter] = &[Parameter::list("quotes", "", &Parameter::table("", "", KEYS))];
    let (table, context) =
        (Table::new().with("quotes", vec![Table::new().with("loading", 40)]), Context::new());
    assert!(Arguments::new(&table, QUOTES, &context).is_ok());
    assert!(context.warnings()[0].contains("4,000%"));
}
