//! Names as people type them.

use crate::Error;

/// The market's short names, in lower case and without hyphens, and what they stand for. Where one
/// has several meanings, the first that is on offer counts.
const ALIASES: &[(&str, &str)] = &[
    ("var", "value-at-risk"),
    ("tvar", "tail-value-at-risk"),
    ("cvar", "tail-value-at-risk"),
    ("es", "tail-value-at-risk"),
    ("expectedshortfall", "tail-value-at-risk"),
    ("rvar", "range-value-at-risk"),
    ("cte", "conditional-tail-expectation"),
    ("coc", "cost-of-capital"),
    ("sd", "standard-deviation"),
    ("ph", "proportional-hazard"),
    ("wang", "wang-transform"),
    ("xol", "excess-of-loss"),
    ("xol", "layer"),
    ("xl", "excess-of-loss"),
    ("xl", "layer"),
    ("excessofloss", "layer"),
    ("qs", "quota-share"),
    ("gpd", "generalized-pareto"),
    ("generalisedpareto", "generalized-pareto"),
    ("generalisedgamma", "generalized-gamma"),
    ("gaussian", "normal"),
    ("negbin", "negative-binomial"),
    ("elt", "event-loss-table"),
];

/// The name without the differences that people do not mean.
fn fold(name: &str) -> String {
    let is_meant = |letter: &char| !matches!(letter, '-' | '_' | ' ');
    name.chars().filter(is_meant).flat_map(char::to_lowercase).collect()
}

/// The short names that stand for `name`, such as `tvar` and `es` for `tail-value-at-risk`.
pub fn aliases(name: &str) -> Vec<&'static str> {
    ALIASES.iter().filter(|alias| alias.1 == name).map(|alias| alias.0).collect()
}

/// The one of `names` that `given` stands for: itself, or the only one that differs just in letter
/// case, hyphens, underscores and spaces, or one of which it is an [alias](aliases).
pub fn resolve<'a>(given: &str, names: &[&'a str]) -> Option<&'a str> {
    let find = |wanted: &str| names.iter().copied().find(|name| *name == wanted);
    find(given).or_else(|| {
        let given = fold(given);
        let alike: Vec<&str> = names.iter().copied().filter(|name| fold(name) == given).collect();
        match alike[..] {
            [] => ALIASES.iter().filter(|alias| alias.0 == given).find_map(|alias| find(alias.1)),
            [only] if !given.is_empty() => Some(only),
            _ => None,
        }
    })
}

pub(super) fn distance(given: &str, valid: &str) -> usize {
    strsim::damerau_levenshtein(
        &given.to_lowercase().replace(['_', ' '], "-"),
        &valid.to_lowercase().replace(['_', ' '], "-"),
    )
}

/// The error for a name that is not among `valid`, with the nearest that is.
pub fn unknown<'a>(what: &str, given: &str, valid: impl IntoIterator<Item = &'a str>) -> Error {
    let given: String = given.chars().take(60).collect();
    let valid: Vec<&str> = valid.into_iter().collect();
    let initials =
        |name: &str| name.split('-').filter_map(|word| word.chars().next()).collect::<String>();
    let remoteness = |name: &&&str| match given.to_lowercase() {
        lower if lower.len() > 2 && initials(name) == lower => 0,
        lower if lower.len() > 3 && name.starts_with(&lower) => 1,
        _ => distance(&given, name),
    };
    Error::invalid(match valid.iter().min_by_key(remoteness) {
        None => format!("unknown {what} `{given}`; none is allowed here"),
        Some(near) if remoteness(&near) <= 2.max(given.chars().count() / 3) => {
            format!("unknown {what} `{given}`; did you mean `{near}`?")
        }
        Some(near) => format!(
            "unknown {what} `{given}`; the nearest is `{near}`, and the choices are: {}",
            valid.join(", ")
        ),
    })
}
