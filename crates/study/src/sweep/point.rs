use cedent_core::{Error, ErrorKind, Result, Table, table_form};

/// The answer at one point of a sweep.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// The value of each varied key.
    pub values: Table,
    /// The JSON result of solving or evaluating there, without any strategy, or why there is
    /// none. [`Solution::from_table`](cedent_core::Solution::from_table) reads the first.
    pub outcome: Result<Table>,
    /// The answer in words. The JSON does not hold it.
    pub(super) headline: String,
}

table_form!(Point);

/// The `status` of a point without an answer.
pub(super) fn failure(error: &Error) -> &'static str {
    match error.kind() {
        ErrorKind::NoSolution => "no-solution",
        ErrorKind::Invalid => "invalid",
        _ => "not-reached",
    }
}

impl Point {
    /// One of the result's numbers, such as `objective` or `premium`.
    pub fn number(&self, key: &str) -> Option<f64> {
        self.outcome.as_ref().ok()?.number(key)
    }

    pub(super) fn table(&self) -> Table {
        Table::new().with("values", self.values.clone()).with_all(match &self.outcome {
            Ok(result) => result.clone(),
            Err(error) => {
                Table::new().with("status", failure(error)).with("error", error.to_string())
            }
        })
    }

    fn from_table(table: &Table) -> Result<Self> {
        let outcome = match table.optional::<String>("error")? {
            None => Ok(table.clone().without("values")),
            Some(reason) => Err(match table.required::<String>("status")?.as_str() {
                "no-solution" => Error::no_solution(reason),
                "invalid" => Error::invalid(reason),
                _ => Error::not_reached(reason),
            }),
        };
        Ok(Self { values: table.required("values")?, outcome, headline: String::new() })
    }
}
