//! A JSON Schema (draft 7) of the problem file, from the registry.
//!
//! Alternatives are told apart with `if` and `then`, by the value's sort and then by its `kind`.
//! An editor so reports a mistake at its own key, where `oneOf` would only say that nothing matches.

use std::ops::Bound;

use cedent_core::registry::{self, Context, Description, Listing, Shape};
use cedent_core::{CriterionStructure, FORMAT, Parameter, Problem, Result, RiskCriterion, Table};
use cedent_design::Scenarios;
use cedent_portfolio::{OF_INCOME, OPEN_TERM, Programme};
use serde_json::{Map, Value, json};

use crate::leader;
use crate::study::Study;

/// The JSON Schema of a problem file, with every kind that is linked into this program.
pub fn schema() -> Result<Value> {
    let listings = registry::listings()?;
    let mut writer = Writer { listings: &listings, definitions: Map::new(), is_in_cover: false };
    let problem = writer.problem()?;
    let mut schema = writer.or_programme(problem);
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = "A cedent problem".into();
    schema["definitions"] = writer.definitions.into();
    Ok(schema)
}

/// Writes schemas, and collects the definitions that they refer to.
struct Writer<'a> {
    listings: &'a [Listing],
    definitions: Map<String, Value>,
    /// Whether the keys being written are a cover's, whose numbers may be left open.
    is_in_cover: bool,
}

fn reference(definition: &str) -> Value {
    json!({ "$ref": format!("#/definitions/{definition}") })
}

fn number(key: &Parameter) -> Value {
    let sort = if key.shape() == Shape::Count { "integer" } else { "number" };
    let mut schema = json!({ "type": sort });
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
    // A schema cannot hold text to a range, but it can to a sign.
    let may_be_negative = !matches!(low, Bound::Included(end) | Bound::Excluded(end) if end >= 0.0);
    let sign = if may_be_negative { "[-−+]?" } else { "[+]?" };
    let mut forms = vec![amount_pattern()];
    if high == Bound::Included(f64::INFINITY) {
        forms.extend(["inf", "infinity", "infinite", "unlimited"].map(in_any_case));
    }
    schema["type"] = json!([sort, "string"]);
    schema["pattern"] = format!("^ *{sign}({}) *$", forms.join("|")).into();
    schema
}

/// The text that [`cedent_core::parse_amount`] reads as a finite number, without its sign.
fn amount_pattern() -> String {
    let whole = "([0-9]+|[1-9][0-9]{0,2}([, _'’\u{a0}\u{202f}][0-9]{3})+)";
    let endings = ["%", "thousand", "million", "billion", "k", "mn", "m", "bn", "b", "tn"];
    let endings = endings.map(in_any_case).join("|");
    format!("({whole}([.][0-9]*)?|[.][0-9]+)([eE][-+]?[0-9]+| *({endings}))?")
}

/// The pattern of each character of a word. JSON Schema has no flag for letter case.
fn letters(word: &str) -> impl Iterator<Item = String> {
    word.chars().map(|letter| match letter.to_ascii_uppercase() {
        '\\' | '^' | ']' | '[' => format!("\\{letter}"),
        upper if upper == letter.to_ascii_lowercase() => format!("[{letter}]"),
        upper => format!("[{}{upper}]", letter.to_ascii_lowercase()),
    })
}

fn in_any_case(word: &str) -> String {
    letters(word).collect()
}

/// Matches the `wanted` ones of `all` names, in every spelling that [`registry::resolve`] takes.
fn spelt(wanted: &[&str], all: &[&str]) -> Value {
    let spellings = wanted.iter().flat_map(|&name| {
        let stands_for_it = move |alias: &&str| registry::resolve(alias, all) == Some(name);
        registry::aliases(name).into_iter().filter(stands_for_it).chain([name])
    });
    let pattern =
        |name: &str| letters(&name.replace(['-', '_', ' '], "")).collect::<Vec<_>>().join("[-_ ]*");
    let patterns: Vec<String> = spellings.map(pattern).collect();
    if patterns.is_empty() {
        return json!({ "not": {} });
    }
    let loose =
        json!({ "type": "string", "pattern": format!("^[-_ ]*({})[-_ ]*$", patterns.join("|")) });
    // Editors complete from the list, and show it when nothing matches.
    json!({ "if": { "allOf": [loose, { "not": { "enum": wanted } }] }, "else": { "enum": wanted } })
}

/// Matches a table with one of these kinds.
fn with_kind(kind: Value) -> Value {
    json!({ "type": "object", "required": ["kind"], "properties": { "kind": kind } })
}

fn names(kinds: &[Description]) -> Vec<&'static str> {
    kinds.iter().map(|kind| kind.name).collect()
}

/// The rules that tie a criterion to other tables.
fn criterion_rules(criteria: &[&str]) -> Result<Vec<Value>> {
    let mut long_run = Vec::new();
    let mut of_process = Vec::new();
    for kind in registry::kinds::<dyn RiskCriterion>()? {
        // One that needs keys has no structure until they are given.
        let Ok(criterion) = kind.build(&Table::new(), &Context::new()) else { continue };
        let structure = criterion.structure();
        if structure.needs_income() {
            long_run.push(kind.name());
        }
        if matches!(
            structure,
            CriterionStructure::ExpectedMaximalLoss | CriterionStructure::RuinProbability
        ) {
            of_process.push(kind.name());
        }
    }
    let rule = |names: &[&str], then: Value| {
        let name = spelt(names, criteria);
        let criterion = json!({ "anyOf": [with_kind(name.clone()), name] });
        let condition =
            json!({ "required": ["criterion"], "properties": { "criterion": criterion } });
        json!({ "if": condition, "then": then })
    };
    let has_income = json!({ "anyOf": [{ "required": ["income"] }, { "required": ["loading"] }] });
    Ok(vec![
        rule(
            &long_run,
            json!({ "required": ["insurer"], "properties": { "insurer": has_income } }),
        ),
        rule(&of_process, json!({ "required": ["frequency"] })),
    ])
}

impl<'a> Writer<'a> {
    fn problem(&mut self) -> Result<Value> {
        let mut schema = self.file(&[Problem::PARAMETERS, Study::PARAMETERS].concat());
        let keys = &mut schema["properties"];
        keys["insurer"]["not"] = json!({ "required": ["income", "loading"] });
        keys["reinsurer"]["dependencies"] =
            json!({ "weight": ["criterion"], "expenses": ["sets"] });
        for key in leader::KEYS {
            keys["reinsurer"]["properties"][key.name()] = self.property(key);
        }
        let contracts = self.kinds_of("contract");
        let is_family = |kind: &&Description| registry::family(kind.name).is_ok();
        let families: Vec<&str> =
            contracts.iter().filter(is_family).map(|kind| kind.name).collect();
        keys["treaty"]["properties"]["family"]["allOf"] =
            json!([spelt(&families, &names(contracts))]);
        // A policy with a cap and a deductible may leave out its kind.
        if let Some(plain) = contracts.iter().find(|kind| kind.name == "cap-and-deductible") {
            keys["policy"] = json!({
                "description": keys["policy"]["description"],
                "if": { "type": "object", "not": { "required": ["kind"] } },
                "then": self.object(plain.parameters),
                "else": self.kind("contract"),
            });
        }
        schema["allOf"] = criterion_rules(&names(self.kinds_of("criterion")))?.into();
        Ok(schema)
    }

    /// Adds the keys of a programme, which has `covers`, `years` or `lines`, and of scenarios. Each
    /// sort of file requires its own keys and refuses the other's.
    fn or_programme(&mut self, mut schema: Value) -> Value {
        let (programme, scenarios) =
            (self.file(Programme::PARAMETERS), self.file(Scenarios::PARAMETERS));
        let rules = |keys: &[Parameter], file: &Value| {
            let names: Vec<&str> = keys
                .iter()
                .chain(Study::PARAMETERS)
                .map(Parameter::name)
                .chain(["$schema", "reinsurer"])
                .collect();
            json!({ "required": file["required"], "propertyNames": { "enum": names } })
        };
        schema["if"] = json!({ "anyOf": (["covers", "years", "lines"].map(|key| json!({ "required": [key] }))) });
        schema["then"] = rules(Programme::PARAMETERS, &programme);
        schema["then"]["oneOf"] = json!([
            { "required": ["years"] },
            { "required": ["claims"] },
            { "required": ["lines"], "not": { "required": ["years"] } },
        ]);
        schema["then"]["properties"] = json!({ "reinsurer": { "required": ["sets"] } });
        schema["else"] = json!({
            "if": { "required": ["scenarios"] },
            "then": rules(Scenarios::PARAMETERS, &scenarios),
            "else": rules(Problem::PARAMETERS, &schema),
        });
        schema["required"] = json!([]);
        for (keys, file) in [(Programme::PARAMETERS, programme), (Scenarios::PARAMETERS, scenarios)]
        {
            for key in keys.iter().map(Parameter::name) {
                if schema["properties"].get(key).is_none() {
                    schema["properties"][key] = file["properties"][key].clone();
                }
            }
        }
        schema
    }

    /// A cover's number, which may also be an open term, and for a retention `"above"`.
    fn openable(&mut self, key: &Parameter, mut fixed: Value) -> Value {
        let is_number = |form: &Parameter| matches!(form.shape(), Shape::Number | Shape::Count);
        let takes_number = is_number(key)
            || matches!(key.shape(), Shape::Either(forms) if forms.iter().any(is_number));
        if !takes_number || ["stage", "premium", "rate_on_line", "min_placed"].contains(&key.name())
        {
            return fixed;
        }
        if key.name() == "retention" {
            fixed = json!({ "if": { "const": "above" }, "else": fixed });
        }
        self.is_in_cover = false;
        let forms: Vec<Value> = OPEN_TERM.iter().map(|form| self.values(form)).collect();
        self.is_in_cover = true;
        self.definitions.insert("open-term".into(), json!({ "anyOf": forms }));
        let open =
            json!({ "if": { "type": "object" }, "then": reference("open-term"), "else": fixed });
        if key.money_power() != 1 {
            return open;
        }
        let share = self.values(&OF_INCOME);
        self.definitions.insert("share-of-income".into(), share);
        let is_share = json!({ "type": "object", "required": ["of_income"] });
        json!({ "if": is_share, "then": reference("share-of-income"), "else": open })
    }

    /// A whole file with these top-level keys.
    fn file(&mut self, keys: &[Parameter]) -> Value {
        let mut schema = self.object(keys);
        schema["properties"]["format"]["maximum"] = FORMAT.into();
        schema["properties"]["constraints"]["items"]["oneOf"] =
            json!([{ "required": ["at_most"] }, { "required": ["at_least"] }]);
        schema["properties"]["$schema"] = json!({ "type": "string" });
        schema
    }

    fn listing(&self, category: &str) -> Option<&'a Listing> {
        self.listings.iter().find(|listing| listing.category == category)
    }

    fn kinds_of(&self, category: &str) -> &'a [Description] {
        self.listing(category).map_or(&[], |listing| &listing.kinds)
    }

    fn common_keys(&self, category: &str) -> &'a [Parameter] {
        self.listing(category).map_or(&[], |listing| listing.common)
    }

    fn object(&mut self, keys: &[Parameter]) -> Value {
        let properties: Map<String, Value> =
            keys.iter().map(|key| (key.name().into(), self.property(key))).collect();
        let required: Vec<&str> =
            keys.iter().filter(|key| key.is_required()).map(Parameter::name).collect();
        json!({
            "type": "object",
            "properties": properties,
            "required": required,
            "additionalProperties": false,
        })
    }

    /// A key's values, with its help and its default.
    fn property(&mut self, key: &Parameter) -> Value {
        let mut schema = self.values(key);
        if self.is_in_cover {
            schema = self.openable(key, schema);
        }
        schema["description"] = key.help().into();
        match (key.shape(), key.default_value()) {
            (Shape::Choice([first, ..]), _) => schema["default"] = (*first).into(),
            (Shape::Flag, _) => schema["default"] = false.into(),
            (_, Some(f64::INFINITY)) => schema["default"] = "inf".into(),
            (Shape::Count, Some(count)) => schema["default"] = (count as i64).into(),
            (_, Some(number)) => schema["default"] = number.into(),
            (_, None) => {}
        }
        schema
    }

    fn values(&mut self, key: &Parameter) -> Value {
        let list = |items: Value| json!({ "type": "array", "items": items });
        match key.shape() {
            Shape::Number | Shape::Count => number(key),
            Shape::Numbers => list(number(key)),
            Shape::Label => json!({ "type": ["string", "integer"], "minimum": 0 }),
            Shape::Choice(words) => spelt(words, words),
            Shape::Flag => json!({ "type": "boolean" }),
            Shape::Kind(category) => self.kind(category),
            Shape::Kinds(category, extra) => list(self.kind_table(category, extra)),
            Shape::Table(keys) => self.object(keys),
            Shape::List(item) => list(self.values(item)),
            Shape::Keyed(item) => {
                json!({ "type": "object", "additionalProperties": self.values(item) })
            }
            Shape::Either([]) => json!({}),
            Shape::Either(forms) => {
                json!({ "anyOf": forms.iter().map(|form| self.values(form)).collect::<Vec<_>>() })
            }
            _ => json!({ "type": "string" }),
        }
    }

    /// A kind's table, or the bare name of a kind that needs no keys.
    fn kind(&mut self, category: &str) -> Value {
        let common = self.common_keys(category);
        let needs_nothing =
            |kind: &&Description| !kind.parameters.iter().chain(common).any(Parameter::is_required);
        let bare: Vec<&str> =
            self.kinds_of(category).iter().filter(needs_nothing).map(|kind| kind.name).collect();
        let name = if bare.is_empty() {
            json!({ "type": "object" })
        } else {
            spelt(&bare, &names(self.kinds_of(category)))
        };
        json!({ "if": { "type": "string" }, "then": name, "else": self.kind_table(category, &[]) })
    }

    /// A table with a `kind` of the category and the keys `extra`.
    ///
    /// Two definitions stand behind it: the category's, whose `oneOf` lists each kind's keys, and
    /// one that picks among them by the `kind`.
    fn kind_table(&mut self, category: &str, extra: &[Parameter]) -> Value {
        let is_open_contract = self.is_in_cover && category == "contract";
        let outer =
            std::mem::replace(&mut self.is_in_cover, category == "cover" || is_open_contract);
        let stem = if is_open_contract { "open-contract" } else { category };
        let schema = self.defined_as(stem, category, extra);
        self.is_in_cover = outer;
        schema
    }

    fn defined_as(&mut self, stem: &str, category: &str, extra: &[Parameter]) -> Value {
        let name = extra.iter().fold(stem.into(), |name: String, key| name + "-" + key.name());
        let picker = format!("{name}-by-kind");
        // Kinds nest in themselves, so the name is taken before its definition is written.
        if self.definitions.contains_key(&picker) {
            return reference(&picker);
        }
        self.definitions.insert(picker.clone(), Value::Null);
        let kinds = self.kinds_of(category);
        let common = self.common_keys(category);
        let mut each = Vec::new();
        let mut branches = Vec::new();
        let all = names(kinds);
        for (i, kind) in kinds.iter().enumerate() {
            let keys = [&[Parameter::text("kind", "")], kind.parameters, common, extra].concat();
            let mut schema = self.object(&keys);
            // The branch has the same keys, and its condition has already seen the `kind`.
            let mut branch = schema.clone();
            for key in keys.iter().map(Parameter::name) {
                branch["properties"][key] =
                    reference(&format!("{name}/oneOf/{i}/properties/{key}"));
            }
            branch["properties"]["kind"] = json!({ "description": kind.help });
            schema["properties"]["kind"] = json!({ "const": kind.name, "description": kind.help });
            branches.push(json!({ "if": with_kind(spelt(&[kind.name], &all)), "then": branch }));
            each.push(schema);
        }
        self.definitions[&picker] = with_kind(spelt(&all, &all));
        self.definitions[&picker]["allOf"] = branches.into();
        self.definitions.insert(name, json!({ "oneOf": each }));
        reference(&picker)
    }
}
