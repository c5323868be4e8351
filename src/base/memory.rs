//! The memory budget that concurrent jobs share.

use std::fs;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Condvar, LazyLock, Mutex, PoisonError};

use crate::base::sync::lock;

/// Below this, no machine needs to be asked how much it has.
const ALWAYS_AFFORDABLE: u64 = 256 << 20;
const BUDGET_WHEN_UNKNOWN: u64 = 4 << 30;

static RESERVED: Mutex<u64> = Mutex::new(0);
static RELEASED: Condvar = Condvar::new();

/// Half of what the machine has free, or of what its container may use.
static BUDGET: LazyLock<u64> = LazyLock::new(|| {
    let free = fs::read_to_string("/proc/meminfo").ok().and_then(|table| {
        let kibibytes = table.split_once("MemAvailable:")?.1.split_whitespace().next()?;
        Some(kibibytes.parse::<u64>().ok()? * 1024)
    });
    let cap =
        fs::read_to_string("/sys/fs/cgroup/memory.max").ok().and_then(|n| n.trim().parse().ok());
    free.into_iter().chain(cap).min().map_or(BUDGET_WHEN_UNKNOWN, |bytes| bytes / 2)
});

/// What one step holds.
#[derive(Default)]
pub(crate) struct Reservation(AtomicU64);

impl Reservation {
    /// A step that is alone always goes on, and so does one that holds something already:
    /// two of those could wait for each other.
    pub fn add(&self, bytes: u64) {
        let bytes = bytes.min(1 << 48);
        let is_first = self.0.fetch_add(bytes, Ordering::Relaxed) == 0;
        let must_wait = |reserved: &mut u64| {
            let total = *reserved + bytes;
            is_first && *reserved > 0 && total > ALWAYS_AFFORDABLE && total > *BUDGET
        };
        *RELEASED.wait_while(lock(&RESERVED), must_wait).unwrap_or_else(PoisonError::into_inner) +=
            bytes;
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        *lock(&RESERVED) -= *self.0.get_mut();
        RELEASED.notify_all();
    }
}
