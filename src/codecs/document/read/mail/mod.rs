//! Mail messages.
