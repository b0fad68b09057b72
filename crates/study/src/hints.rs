//! How to write what TOML or JSON could not read.

use cedent_core::parse_amount;

/// Advice for a syntax error at this byte of a problem's text, if the mistake is a usual one.
pub(crate) fn for_syntax(text: &str, offset: usize, is_json: bool) -> Option<String> {
    let offset = text.floor_char_boundary(offset);
    let start = text[..offset].rfind('\n').map_or(0, |end| end + 1);
    let line = text[start..].lines().next()?;
    let code = line.split(" #").next()?;
    if code.contains(['“', '”', '„', '‘', '’', '«', '»']) {
        return Some("write straight quotes (\"), not the curly ones of a word processor".into());
    }
    if code.contains(['\u{a0}', '\u{202f}', '\u{200b}']) {
        return Some("the line has a no-break or invisible space; type it again".into());
    }
    if code.starts_with("```") {
        return Some("leave out the lines of backticks around the problem".into());
    }
    if let Some(path) = code.split('"').skip(1).step_by(2).find(|quoted| quoted.contains('\\')) {
        let forward = path.replace("\\\\", "/").replace('\\', "/");
        let literal =
            if is_json { String::new() } else { format!(", or '{path}' in single quotes") };
        return Some(format!("a backslash starts an escape here; write \"{forward}\"{literal}"));
    }
    match value_at(code, offset - start, if is_json { ':' } else { '=' }) {
        Some(value) => for_value(value),
        None => {
            (!is_json && code.contains(':')).then(|| "write `key = value`, with no colon".into())
        }
    }
}

/// The unquoted value that the error lies in or just after.
fn value_at(line: &str, column: usize, sign: char) -> Option<&str> {
    let before = &line[..line.ceil_char_boundary(column + 1)];
    let rest = &line[before.rfind(sign)? + 1..];
    let end = [", ", ",\"", "}"].iter().filter_map(|end| rest.find(end)).min();
    let value = rest[..end.unwrap_or(rest.len())].trim().trim_end_matches(',');
    (!value.is_empty() && value.len() <= 200 && !value.contains(['"', '\'', '[', '{']))
        .then_some(value)
}

fn for_value(value: &str) -> Option<String> {
    let lower = value.to_lowercase();
    let with_point = value.replacen(',', ".", 1);
    match (parse_amount(value), parse_amount(&with_point)) {
        (Some(f64::INFINITY), _) => Some("write \"inf\"".into()),
        (Some(number), _) if number.to_string() == value => None,
        (Some(number), _) => Some(format!("write {number}, or \"{value}\" in quotes")),
        (_, Some(number)) => Some(format!("write {number}, with a decimal point")),
        _ if lower == "true" || lower == "false" => Some(format!("write {lower}, in lower case")),
        _ if value.contains('\\') => {
            Some(format!("text needs quotes: \"{}\"", value.replace('\\', "/")))
        }
        _ => Some(format!("text needs quotes: \"{value}\"")),
    }
}

#[cfg(test)]
mod tests {
    use crate::Study;

    #[test]
    fn a_usual_mistake_gets_its_correction() {
        let mistakes = [
            (r#"path = "C:\Users\me\claims.csv""#, r"'C:\Users\me\claims.csv' in single quotes"),
            (r#"{"path": "C:\data\claims.csv"}"#, r#""C:/data/claims.csv""#),
            ("kind = “lognormal”", "straight quotes"),
            ("level = 99.5%", r#"write 0.995, or "99.5%""#),
            (r#"{"level": 99.5%, "kind": "x"}"#, r#"write 0.995, or "99.5%""#),
            ("limit = 1,000,000 # euros", r#"write 1000000, or "1,000,000""#),
            (r#"contract = { kind = "layer", limit = 4m, retention = 1 }"#, r#""4m" in quotes"#),
            ("loading = 0,3", "write 0.3, with a decimal point"),
            ("kind = lognormal", r#"text needs quotes: "lognormal""#),
            ("dynamic = True", "write true"),
            ("level =\u{a0}0.995", "no-break"),
            ("level: 0.995", "no colon"),
        ];
        for (text, correction) in mistakes {
            let error = Study::parse("problem", text).unwrap_err().to_string();
            assert!(error.contains(correction), "{error}");
        }
    }
}
