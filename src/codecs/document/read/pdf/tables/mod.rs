//! Tables: between rules, or from the alignment of their cells alone.
//!
//! `ruled` and `aligned` propose regions of a page. Each is divided into `columns` and `records`,
//! which give the cells of a `grid`, and is kept unless it is one of the `lookalikes`.

mod aligned;
mod columns;
mod grid;
mod lookalikes;
mod records;
mod ruled;

pub(super) use aligned::find_aligned;
pub(super) use ruled::take_ruled;
