//! The file or the data frame with a row for each state of the world.

use std::sync::Arc;

use cedent_core::registry::{Arguments, Context};
use cedent_core::{Error, Parameter, Result, Table};
use cedent_data::{Column, Field, READING, Records, column_or_false, joined, read_table};

use crate::engine::Columns;

pub(super) const BACKGROUND: Parameter =
    Parameter::label("background", "The column of a further cost that cannot be ceded").optional();
const OWN: [Parameter; 4] = [
    Parameter::text("path", "A text file, a workbook or a Parquet file with a row for each state"),
    column_or_false("weight", "The column of weights, if the states are not equally likely"),
    BACKGROUND,
    Parameter::label("kernel", "The column by which the reinsurer weighs each state's payments")
        .optional(),
];
pub(super) const KEYS: [Parameter; OWN.len() + READING.len()] = joined(&[&OWN, READING]);

/// The columns that the table `scenarios` and the risks name.
pub(super) struct States(Vec<(Column, Arc<[f64]>)>);

fn records(file: &Table, fields: &[Field], context: &Context) -> Result<Arc<Records>> {
    read_table(&Arguments::new(file, &KEYS, context)?, fields)
}

impl States {
    pub(super) fn read(file: &Table, risks: &[Table], context: &Context) -> Result<Self> {
        let of_file = ["weight", "background", "kernel"].map(|key| (file, key));
        let of_risk = |own| ["loss", "trigger", "recovery", "background"].map(|key| (own, key));
        let (mut fields, mut named, mut recoveries) = (Vec::new(), Vec::new(), Vec::new());
        for (keys, key) in of_file.into_iter().chain(risks.iter().flat_map(of_risk)) {
            let Some(column) = Column::from_key(keys, key) else { continue };
            // A column that serves twice is read once, and is held to the stricter rule.
            let place = named.iter().position(|own| *own == column).unwrap_or(named.len());
            if place == named.len() {
                fields.push(Field::number(key, column.clone()));
                named.push(column.clone());
            }
            if !matches!(key, "background" | "trigger") {
                fields[place] = Field::amount(key, column);
            }
            recoveries.extend((key == "recovery").then_some(place));
        }
        let records = records(file, &fields, context)?;
        let values = |place: usize| records.numbers(place).unwrap_or_default();
        for shares in recoveries.into_iter().map(values) {
            if let Some(row) = shares.iter().position(|&share| share > 1.0) {
                let message =
                    format!("the `recovery` is {}, and a share is at most 1", shares[row]);
                return Err(records.error_at(row, message));
            }
        }
        Ok(Self(named.into_iter().zip((0..).map(|place| values(place).into())).collect()))
    }

    pub(super) fn count(&self) -> usize {
        self.0.first().map_or(0, |column| column.1.len())
    }

    /// The column that a key names, if it is given.
    pub(super) fn column(&self, keys: &Table, key: &str) -> Option<Arc<[f64]>> {
        let wanted = Column::from_key(keys, key)?;
        self.0.iter().find(|column| column.0 == wanted).map(|column| column.1.clone())
    }

    /// The sum of the columns that these keys name.
    pub(super) fn sum<'a>(&self, named: impl Iterator<Item = (&'a Table, &'a str)>) -> Arc<[f64]> {
        let mut sums = vec![0.0; self.count()];
        for column in named.filter_map(|(keys, key)| self.column(keys, key)) {
            sums.iter_mut().zip(&*column).for_each(|(sum, entry)| *sum += entry);
        }
        sums.into()
    }

    /// The mean under `weights` of the column that a key of the file names, and the probabilities
    /// that are in proportion to their products. Without the key, the column is all ones.
    pub(super) fn tilted(
        &self,
        weights: &[f64],
        file: &Table,
        key: &str,
    ) -> Result<(f64, Arc<[f64]>)> {
        let factors = self.column(file, key);
        let product = |row: usize| weights[row] * factors.as_ref().map_or(1.0, |own| own[row]);
        let total: f64 = (0..weights.len()).map(product).sum();
        if !total.is_normal() {
            return Err(Error::invalid("is 0 in every scenario that counts")
                .at(key)
                .at("scenarios"));
        }
        Ok((total, (0..weights.len()).map(|row| product(row) / total).collect()))
    }

    /// Reads any further column when a plug-in asks for it.
    pub(super) fn further(&self, file: Table, context: Context) -> Columns {
        let count = self.count();
        Arc::new(move |name| {
            let records = records(&file, &[Field::number("column", name)], &context)?;
            let lacking = || Error::invalid(format!("`{name}` has not a number in every scenario"));
            Ok(records
                .numbers(0)
                .filter(|column| column.len() == count)
                .ok_or_else(lacking)?
                .to_vec())
        })
    }
}
