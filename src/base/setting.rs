//! A choice of the user's that remembers whether it took effect.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// A field of a codec's settings that only some inputs need, such as a password.
///
/// Read it only where it takes effect: reading is what silences the note on unused options.
#[derive(Debug, Clone, Default)]
pub(crate) struct Setting<T> {
    value: T,
    receipt: Option<Receipt>,
}

/// The bit to set in a shared mask of used options.
#[derive(Debug, Clone)]
struct Receipt {
    used: Arc<AtomicU64>,
    bit: u64,
}

impl<T: Clone> Setting<T> {
    /// A value whose use nobody follows.
    pub fn fixed(value: T) -> Self {
        Self { value, receipt: None }
    }

    /// A value whose use sets `bit` in `used`.
    pub fn tracked(value: T, used: &Arc<AtomicU64>, bit: u64) -> Self {
        Self { value, receipt: Some(Receipt { used: Arc::clone(used), bit }) }
    }

    /// For deciding whether to use it.
    pub fn peek(&self) -> &T {
        &self.value
    }

    pub fn get(&self) -> T {
        if let Some(Receipt { used, bit }) = &self.receipt {
            used.fetch_or(*bit, Ordering::Relaxed);
        }
        self.value.clone()
    }
}
