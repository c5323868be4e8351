//! Locking that outlives a panic.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A decoder that panics fails its own job only, so a poisoned lock is taken all the same.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
