//! A JSON Schema (draft 7) of the problem file, from the registry.

use std::ops::Bound;

use cedent::registry::Shape;
use cedent::{Parameter, Problem, Result};
use serde_json::{Map, Value, json};

use super::list::{Group, categories};

fn number(key: &Parameter) -> Value {
    let mut schema =
        json!({ "type": if key.shape() == Shape::Count { "integer" } else { "number" } });
    let (low, high) = key.bounds();
    for (bound, closed, open) in
        [(low, "minimum", "exclusiveMinimum"), (high, "maximum", "exclusiveMaximum")]
    {
        match bound {
            Bound::Included(end) if end.is_finite() => schema[closed] = end.into(),
            Bound::Excluded(end) if end.is_finite() => schema[open] = end.into(),
            _ => {}
        }
    }
    if high == Bound::Included(f64::INFINITY) {
        json!({ "anyOf": [schema, { "const": "inf" }] })
    } else {
        schema
    }
}

/// The name of the definition of a category's kinds, with the further keys of a list.
fn definition(category: &str, extra: &[Parameter]) -> String {
    extra.iter().fold(category.into(), |name, key| format!("{name}-{}", key.name()))
}

fn property(key: &Parameter) -> Value {
    let reference = |category, extra| json!({ "$ref": format!("#/definitions/{}", definition(category, extra)) });
    let mut schema = match key.shape() {
        Shape::Number | Shape::Count => number(key),
        Shape::Numbers => json!({ "type": "array", "items": number(key) }),
        Shape::Label => json!({ "type": ["string", "integer"] }),
        Shape::Choice(words) => json!({ "enum": words }),
        Shape::Flag => json!({ "type": "boolean" }),
        Shape::Kind(category) => {
            json!({ "anyOf": [reference(category, &[]), { "type": "string" }] })
        }
        Shape::Kinds(category, extra) => {
            json!({ "type": "array", "items": reference(category, extra) })
        }
        Shape::Table(keys) => object(keys),
        _ => json!({ "type": "string" }),
    };
    schema["description"] = key.help().into();
    schema
}

fn object(keys: &[Parameter]) -> Value {
    let properties: Map<String, Value> =
        keys.iter().map(|key| (key.name().into(), property(key))).collect();
    let required: Vec<&str> =
        keys.iter().filter(|key| key.is_required()).map(Parameter::name).collect();
    json!({ "type": "object", "properties": properties, "required": required, "additionalProperties": false })
}

fn kinds(group: &Group, extra: &[Parameter]) -> Value {
    let each = group.entries.iter().map(|entry| {
        let mut schema = object(
            &[&[Parameter::text("kind", "")], entry.parameters, group.common, extra].concat(),
        );
        schema["properties"]["kind"] = json!({ "const": entry.name, "description": entry.help });
        schema
    });
    json!({ "oneOf": each.collect::<Vec<_>>() })
}

pub(super) fn schema() -> Result<Value> {
    let groups = categories()?;
    let keys = groups
        .iter()
        .flat_map(|group| &group.entries)
        .flat_map(|entry| entry.parameters)
        .chain(Problem::PARAMETERS);
    let mut definitions = Map::new();
    for key in keys {
        let (category, extra) = match key.shape() {
            Shape::Kind(category) => (category, &[][..]),
            Shape::Kinds(category, extra) => (category, extra),
            _ => continue,
        };
        definitions.extend(
            groups
                .iter()
                .find(|group| group.name == category)
                .map(|group| (definition(category, extra), kinds(group, extra))),
        );
    }
    let mut schema = object(Problem::PARAMETERS);
    // A policy with a cap and a deductible may leave out its kind.
    let plain_policy = groups
        .iter()
        .flat_map(|group| &group.entries)
        .find(|entry| entry.name == "cap-and-deductible");
    if let Some(choices) = schema["properties"]["policy"]["anyOf"].as_array_mut() {
        choices.extend(plain_policy.map(|entry| object(entry.parameters)));
    }
    schema["properties"]["$schema"] = json!({ "type": "string" });
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = "A cedent problem".into();
    schema["definitions"] = definitions.into();
    Ok(schema)
}
