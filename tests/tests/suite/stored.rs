//! Problem files and results of format 1 keep opening, and keep their keys and figures.

use cedent_tests::{Folder, Run, files_in};
use serde_json::Value;

/// Fails unless `now` has all that `stored` has. Sentences may be reworded.
#[track_caller]
fn assert_keeps(stored: &Value, now: &Value, place: &str) {
    match stored {
        Value::Object(table) => table
            .iter()
            .for_each(|(key, value)| assert_keeps(value, &now[key], &format!("{place}.{key}"))),
        _ if place.ends_with("warnings") || place.ends_with("error") => {
            assert!(!now.is_null(), "{place} is gone")
        }
        _ if ["gap", "error_estimate", "residual"].iter().any(|key| place.ends_with(key)) => {
            assert!(now.is_number(), "{place} is gone")
        }
        Value::Array(items) => items
            .iter()
            .enumerate()
            .for_each(|(i, item)| assert_keeps(item, &now[i], &format!("{place}.{i}"))),
        Value::Number(number) => {
            let (stored, now) = (number.as_f64().unwrap(), now.as_f64().unwrap_or(f64::NAN));
            let tolerance = if place.ends_with("objective") { 2e-6 } else { 2e-3 };
            assert!(
                (now - stored).abs() <= tolerance * stored.abs(),
                "{place} was {stored} and is {now}"
            );
        }
        other => assert_eq!(other, now, "{place}"),
    }
}

#[test]
fn stored_problems_give_their_stored_results() {
    let results: Vec<_> =
        ["tests/format-1/results", "tests/stored/results"].into_iter().flat_map(files_in).collect();
    assert!(results.len() >= 16);
    for file in results {
        // The name is that of the problem, then the command.
        let (name, command) = file.file_stem().unwrap().to_str().unwrap().rsplit_once('.').unwrap();
        let problem = file.parent().unwrap().with_file_name(name).display().to_string();
        let stored: Value = serde_json::from_str(&std::fs::read_to_string(&file).unwrap()).unwrap();
        assert_keeps(&stored, &Run::json(&[command, &problem]), name);
        if let Some(mut contract) = stored
            .get("contract")
            .cloned()
            .filter(|_| command == "solve" && stored.get("strategy").is_none())
        {
            let text = std::fs::read_to_string(&problem).unwrap();
            let mut again: Value =
                serde_json::from_str(&text).unwrap_or_else(|_| toml::from_str(&text).unwrap());
            again["contract"] = contract.take();
            if let Some(policy) = stored.get("policy") {
                again["policy"] = policy.clone();
            }
            if let Some(path) = again["claims"].get_mut("path") {
                *path = file
                    .parent()
                    .unwrap()
                    .with_file_name(path.as_str().unwrap())
                    .display()
                    .to_string()
                    .into();
            }
            let folder = Folder::default();
            let evaluated =
                Run::json(&["evaluate", &folder.write("again.json", again.to_string())]);
            assert_keeps(
                &stored["objective"],
                &evaluated["objective"],
                &format!("{name}.objective"),
            );
        }
    }
}
