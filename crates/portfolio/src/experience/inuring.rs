//! A programme's columns stage by stage, since each stage's prices set the next one's income.

use std::sync::Arc;

use cedent_core::Result;

use super::book::Experience;
use super::column::Column;
use crate::terms::{Curve, Fixed, Price, Structure, stages};

/// Covers, and the column of each.
type WithColumns = (Vec<Arc<Fixed>>, Vec<Arc<Column>>);

impl Experience<'_> {
    /// The column of each cover.
    pub(crate) fn columns(&self, covers: &Structure, shares: &[f64]) -> Result<Vec<Arc<Column>>> {
        Ok(self.settled(covers, shares)?.1)
    }

    /// The covers with their terms and prices on their subject incomes, and the column of each.
    pub(crate) fn settled(&self, covers: &Structure, shares: &[f64]) -> Result<WithColumns> {
        let mut covers = covers.to_vec();
        let mut columns: Vec<Option<Arc<Column>>> = vec![None; covers.len()];
        let needing = covers.iter().find(|fixed| fixed.needs_subject_income());
        let mut income = needing.map(|fixed| fixed.clause.insured.gross.clone());
        for mut stage in stages(&covers) {
            if let Some(income) = &income {
                for &position in &stage {
                    let before = position.checked_sub(1).map(|before| &*covers[before]);
                    covers[position] = covers[position].on_income(income, before)?;
                }
            }
            // Covers on the same losses come together and from the lowest up, for `subject`'s sake.
            stage.sort_by_key(|&position| {
                let fixed = &covers[position];
                (fixed.curve_to_fit().is_some(), fixed.sees(), self.rung(fixed).to_bits())
            });
            let mut costs = Vec::with_capacity(stage.len());
            for &position in &stage {
                let column = self.column_at(position, &covers, shares, &mut columns)?;
                let fixed = &covers[position];
                costs.push((&**fixed, shares[position] * fixed.income_taken(&column.figures)));
            }
            income = income.map(|income| income.less(costs.into_iter()));
        }
        let columns: Vec<Arc<Column>> = columns.into_iter().flatten().collect();
        self.make_room_for(&columns);
        Ok((covers, columns))
    }

    /// The column of the cover at a position, after those of the quotes that its curve goes through.
    fn column_at(
        &self,
        position: usize,
        covers: &Structure,
        shares: &[f64],
        known: &mut [Option<Arc<Column>>],
    ) -> Result<Arc<Column>> {
        if let Some(column) = &known[position] {
            return Ok(column.clone());
        }
        let mut fixed = covers[position].clone();
        if let Some(curve) = fixed.curve_to_fit() {
            let quote = |quote: usize| {
                Ok((
                    covers[quote].cover.limit(),
                    self.column_at(quote, covers, shares, known)?.figures,
                ))
            };
            let quotes: Vec<_> =
                Curve::quotes(covers, position).into_iter().map(quote).collect::<Result<_>>()?;
            let curve = curve.fitted(&quotes).map_err(|error| fixed.clause.blame(error))?;
            fixed = Arc::new(Fixed { price: Price::Curve(curve), ..(*fixed).clone() });
        }
        let column = self.column(&fixed, (covers, shares), known)?;
        Ok(known[position].insert(column).clone())
    }
}
