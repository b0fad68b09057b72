use std::any::{Any, TypeId};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use crate::{Error, Result, Table, distinct};

/// Kinds may nest this deep.
const DEEPEST: usize = 16;

type Shared = Arc<dyn Any + Send + Sync>;
pub(super) type Builder<T> = Box<dyn Fn(&Table, &Context) -> Result<Arc<T>> + Send + Sync>;

/// The surroundings of one reading of a problem: its folder, and what its kinds tell each other.
#[derive(Debug, Default)]
pub struct Context {
    directory: PathBuf,
    resample: Option<u64>,
    pub(super) prefers_built_in: bool,
    cache: Arc<Mutex<HashMap<(TypeId, String), Shared>>>,
    /// The files that the cache rests on, as they were then.
    files: Arc<Mutex<HashMap<PathBuf, Option<Stamp>>>>,
    objects: HashMap<(TypeId, String), Shared>,
    notes: Mutex<Vec<Shared>>,
    depth: AtomicUsize,
}

struct Warning(String);
struct Remark(String);

/// A file's size, and when it was last changed.
type Stamp = (u64, SystemTime);

fn stamp(path: &Path) -> Option<Stamp> {
    let facts = path.metadata().ok().filter(|facts| facts.is_file() || facts.is_dir())?;
    Some((facts.len(), facts.modified().ok()?))
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Context {
    /// A context in which paths are relative to the working directory.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes paths relative to `directory`.
    #[must_use]
    pub fn with_directory(self, directory: impl Into<PathBuf>) -> Self {
        Self { directory: directory.into(), ..self }
    }

    /// Asks kinds that rest on observations for the bootstrap resample with this seed.
    #[must_use]
    pub fn with_resample(self, seed: u64) -> Self {
        Self { resample: Some(seed), ..self }
    }

    /// Makes a name mean the library's own kind even where a user has taken it, for a table that
    /// the library itself wrote.
    #[must_use]
    pub fn preferring_built_in(self) -> Self {
        Self { prefers_built_in: true, ..self }
    }

    /// Puts an object where kinds can find it by name. A data frame stands for the file of that
    /// name.
    #[must_use]
    pub fn with_object<T: Any + Send + Sync>(mut self, name: &str, object: Arc<T>) -> Self {
        self.objects.insert((TypeId::of::<T>(), name.to_owned()), object);
        self
    }

    /// The object of this type and name.
    pub fn object<T: Any + Send + Sync>(&self, name: &str) -> Option<Arc<T>> {
        self.objects.get(&(TypeId::of::<T>(), name.to_owned()))?.clone().downcast().ok()
    }

    /// Adds a kind of the category `T` to this context alone, ahead of any registered under that
    /// name. Unlike a registered kind it can hold values, such as a Python function. `build` gets
    /// the table without its `kind`, and checks the keys itself.
    #[must_use]
    pub fn with_kind<T: ?Sized + 'static>(
        self,
        name: &str,
        build: impl Fn(&Table, &Self) -> Result<Arc<T>> + Send + Sync + 'static,
    ) -> Self {
        self.with_object::<Builder<T>>(name, Arc::new(Box::new(build)))
    }

    /// A context for another reading, which shares the folder, the objects and the cache and
    /// nothing else.
    #[must_use]
    pub fn fork(&self) -> Self {
        Self {
            files: self.files.clone(),
            directory: self.directory.clone(),
            cache: self.cache.clone(),
            objects: self.objects.clone(),
            ..Self::new()
        }
    }

    /// Where a path in the problem points.
    pub fn resolve(&self, path: impl AsRef<Path>) -> PathBuf {
        self.directory.join(path)
    }

    /// Says that what is about to be [cached](Self::cached) rests on this file or folder.
    pub fn watch_file(&self, path: &Path) {
        lock(&self.files).entry(path.into()).or_insert_with(|| stamp(path));
    }

    /// The seed of the resample that is wanted, if one is.
    pub fn resample(&self) -> Option<u64> {
        self.resample
    }

    /// The value stored under `key`, made on first use, so that a sweep reads a file once.
    pub fn cached<T: Any + Send + Sync>(
        &self,
        key: &str,
        make: impl FnOnce() -> Result<T>,
    ) -> Result<Arc<T>> {
        self.forget_changed_files();
        let key = (TypeId::of::<T>(), key.to_owned());
        let stored = lock(&self.cache).get(&key).cloned();
        if let Some(value) = stored.and_then(|value| value.downcast().ok()) {
            return Ok(value);
        }
        let value = Arc::new(make()?);
        lock(&self.cache).insert(key, value.clone());
        Ok(value)
    }

    /// Empties the cache if a file that it rests on has changed.
    fn forget_changed_files(&self) {
        let mut files = lock(&self.files);
        if files.iter().any(|(path, then)| stamp(path).is_some_and(|now| Some(now) != *then)) {
            files.clear();
            lock(&self.cache).clear();
        }
    }

    /// Leaves something for whoever reads the problem, such as the claims behind a fit.
    pub fn note<T: Any + Send + Sync>(&self, value: Arc<T>) {
        lock(&self.notes).push(value);
    }

    /// The notes of one type, in the order they were left.
    pub fn notes<T: Any + Send + Sync>(&self) -> Vec<Arc<T>> {
        lock(&self.notes).iter().filter_map(|note| note.clone().downcast().ok()).collect()
    }

    /// Adds a sentence to the warnings of every result of the problem.
    pub fn warn(&self, warning: impl Into<String>) {
        self.note(Arc::new(Warning(warning.into())));
    }

    /// The warnings so far, each once.
    pub fn warnings(&self) -> Vec<String> {
        distinct(self.notes::<Warning>().iter().map(|warning| warning.0.clone()))
    }

    /// Adds a routine sentence to the `notes` of every result, so that warnings stay few.
    pub fn remark(&self, remark: impl Into<String>) {
        self.note(Arc::new(Remark(remark.into())));
    }

    /// The remarks so far, each once.
    pub fn remarks(&self) -> Vec<String> {
        distinct(self.notes::<Remark>().iter().map(|remark| remark.0.clone()))
    }

    pub(super) fn nested<T>(&self, build: impl FnOnce() -> Result<T>) -> Result<T> {
        let result = match self.depth.fetch_add(1, Ordering::Relaxed) {
            ..DEEPEST => build(),
            _ => Err(Error::invalid(format!("kinds may be nested at most {DEEPEST} deep"))),
        };
        self.depth.fetch_sub(1, Ordering::Relaxed);
        result
    }
}
