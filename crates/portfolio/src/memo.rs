//! Results that are kept for reuse, within a budget.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use cedent_core::Result;

/// Values by key, shared among threads.
///
/// When the newer half of the budget is full, the older half is dropped, so what a search keeps
/// returning to stays.
#[derive(Debug)]
pub(crate) struct Memo<T> {
    store: Mutex<Store<T>>,
}

#[derive(Debug)]
struct Store<T> {
    budget: usize,
    newer: HashMap<Vec<u64>, Arc<T>>,
    older: HashMap<Vec<u64>, Arc<T>>,
    newer_size: usize,
}

impl<T> Memo<T> {
    pub(crate) fn new(budget: usize) -> Self {
        let store = Store { budget, newer: HashMap::new(), older: HashMap::new(), newer_size: 0 };
        Self { store: Mutex::new(store) }
    }

    /// Raises the budget, if it is less than this.
    pub(crate) fn allow(&self, budget: usize) {
        let mut store = self.lock();
        store.budget = store.budget.max(budget);
    }

    fn lock(&self) -> MutexGuard<'_, Store<T>> {
        self.store.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The value under `key`, made if it is not there. `size` is its share of the budget.
    pub(crate) fn get(
        &self,
        key: Vec<u64>,
        make: impl FnOnce() -> Result<T>,
        size: impl FnOnce(&T) -> usize,
    ) -> Result<Arc<T>> {
        let aged = {
            let mut store = self.lock();
            if let Some(value) = store.newer.get(&key) {
                return Ok(value.clone());
            }
            store.older.remove(&key)
        };
        // No lock is held here: two threads may make the same value, but neither waits.
        let value = aged.map_or_else(|| make().map(Arc::new), Ok)?;
        let mut store = self.lock();
        if store.newer_size > store.budget / 2 {
            store.older = std::mem::take(&mut store.newer);
            store.newer_size = 0;
        }
        store.newer_size += size(&value);
        store.newer.insert(key, value.clone());
        Ok(value)
    }
}
