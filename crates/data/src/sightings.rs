//! The records that a warning is about.

use crate::records::Places;

/// How many records show a sign, and the first.
#[derive(Debug, Default)]
pub(crate) struct Sightings {
    pub(crate) count: usize,
    first: usize,
}

impl Sightings {
    pub(crate) fn add(&mut self, record: usize) {
        if self.count == 0 {
            self.first = record;
        }
        self.count += 1;
    }

    /// As in "3, starting with row 7", unless there is none.
    pub(crate) fn describe(&self, places: &Places) -> Option<String> {
        let (count, first) = (self.count, places.name(self.first));
        (count > 0).then(|| format!("{count}, starting with {first}"))
    }
}
