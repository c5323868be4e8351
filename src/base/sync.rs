//! Locks and worker threads.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

use crate::base::error::Result;

/// As much as a main thread has, since parsers recurse.
pub(crate) const STACK_SIZE: usize = 8 << 20;

/// A decoder that panics fails its own job only, so a poisoned lock is taken all the same.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `worker` on this thread and on `count - 1` more. These are plain threads and not rayon's,
/// because jobs wait for programs and for memory, which would stall a pool.
pub(crate) fn run_workers(count: usize, worker: impl Fn() + Sync) {
    thread::scope(|scope| {
        for _ in 1..count {
            // When the system has no thread to give, the others do its share.
            let _ = thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, &worker);
        }
        worker();
    });
}

/// Maps in order, and stops at the first error. `work` also gets its share of `threads`.
pub(crate) fn map_in_parallel<T: Sync, R: Send>(
    items: &[T],
    threads: usize,
    work: impl Fn(&T, usize) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let share = (threads / items.len().max(1)).max(1);
    map_with_state(items, threads, || (), |(), _, item| work(item, share))
}

/// Like `map_in_parallel`. `work` gets its thread's own state, and the item's index.
pub(crate) fn map_with_state<T: Sync, S, R: Send>(
    items: &[T],
    threads: usize,
    new_state: impl Fn() -> S + Sync,
    work: impl Fn(&S, usize, &T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let (next, results) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
    run_workers(threads.min(items.len()), || {
        let state = new_state();
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(item) = items.get(index) else { break };
            let result = work(&state, index, item);
            if result.is_err() {
                next.store(items.len(), Ordering::Relaxed);
            }
            lock(&results).push((index, result));
        }
    });
    let mut results = results.into_inner().unwrap_or_else(PoisonError::into_inner);
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}
