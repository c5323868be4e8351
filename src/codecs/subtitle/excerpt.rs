//! The stretch of time that `--start` and `--duration` ask for.

use std::time::Duration;

/// Cues that reach into it are kept, and shortened to it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Excerpt {
    start_ms: u64,
    end_ms: u64,
    /// The time that its start has in the result.
    lead_in_ms: u64,
}

impl Excerpt {
    pub fn new(start: Duration, length: Option<Duration>) -> Self {
        let start_ms = milliseconds(start);
        let end_ms =
            length.map_or(u64::MAX, |length| start_ms.saturating_add(milliseconds(length)));
        Self { start_ms, end_ms, lead_in_ms: 0 }
    }

    /// For a result whose first part is trimmed afterwards.
    pub fn after(self, lead_in: Duration) -> Self {
        Self { lead_in_ms: milliseconds(lead_in), ..self }
    }

    /// In the source. `None` if it goes on as long as that does.
    pub fn end(&self) -> Option<Duration> {
        (self.end_ms < u64::MAX).then(|| Duration::from_millis(self.end_ms))
    }

    /// Whether any of a cue with these times is shown.
    pub(super) fn shows(&self, start_ms: u64, end_ms: u64) -> bool {
        start_ms < self.end_ms && (end_ms > self.start_ms || start_ms >= self.start_ms)
    }

    /// A time of the source as one of the result.
    pub(super) fn moved(&self, ms: u64) -> u64 {
        ms.clamp(self.start_ms, self.end_ms) - self.start_ms + self.lead_in_ms
    }
}

fn milliseconds(time: Duration) -> u64 {
    u64::try_from(time.as_millis()).unwrap_or(u64::MAX)
}
