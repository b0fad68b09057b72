use std::fmt;

use cedent_core::Result;

/// The outcome of testing one property.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The property's name.
    pub property: &'static str,
    /// Whether the plug-in must have it, by its trait or by its own declaration.
    pub is_required: bool,
    /// The smallest case found in which it fails.
    pub counterexample: Option<String>,
}

/// The outcome of every test. Printing it gives a line for each.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[must_use]
pub struct Findings(Vec<Finding>);

impl Findings {
    /// Records the first case in which `test` gives a counterexample or an error.
    pub(crate) fn test<T>(
        &mut self,
        property: &'static str,
        is_required: bool,
        cases: impl IntoIterator<Item = T>,
        test: impl Fn(T) -> Result<Option<String>>,
    ) {
        let counterexample = cases
            .into_iter()
            .find_map(|case| test(case).unwrap_or_else(|error| Some(error.to_string())));
        self.0.push(Finding { property, is_required, counterexample });
    }

    /// Whether no counterexample was found to anything that is required.
    pub fn is_sound(&self) -> bool {
        self.0.iter().all(|finding| !finding.is_required || finding.counterexample.is_none())
    }

    /// The counterexample to a property, if one was found.
    ///
    /// A name that was not tested, such as a misspelt one, also gives `None`. To assert that a
    /// property was tested and held, look for it in [`all`](Self::all).
    pub fn counterexample(&self, property: &str) -> Option<&str> {
        self.0.iter().find(|finding| finding.property == property)?.counterexample.as_deref()
    }

    /// Every finding.
    pub fn all(&self) -> &[Finding] {
        &self.0
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|Finding { property, is_required, counterexample }| {
            match counterexample {
                None => writeln!(f, "{property}: no counterexample found"),
                Some(case) => writeln!(
                    f,
                    "{}  {property}: {case}",
                    if *is_required { "WRONG" } else { "fails" }
                ),
            }
        })
    }
}

/// A description of two numbers that should agree and do not.
pub(crate) fn mismatch(
    what: impl fmt::Display,
    ours: f64,
    expected: f64,
    tolerance: f64,
) -> Option<String> {
    let agrees = ours == expected || (ours - expected).abs() <= tolerance && expected.is_finite();
    (!agrees).then(|| format!("{what} is {ours}, not {expected}"))
}
