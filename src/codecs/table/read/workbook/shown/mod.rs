//! What a sheet shows of a number.
//!
//! The crate that parses formats can apply them too, but gets digits, signs and months wrong.

mod amount;
mod moment;

pub(super) use amount::{amount, with_general_kept};
pub(super) use moment::MomentFormat;
