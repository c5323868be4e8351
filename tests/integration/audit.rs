//! The audit of words: results that lack some are noticed, and whole ones raise no alarm.
