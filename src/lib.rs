//! Converts any file to any sensible format, and says what was lost.
//!
//! This is the library behind the `convert` command. It neither prints nor exits.
//!
//! ```
//! use convert_cli::{Input, Output, Request};
//!
//! let mut request = Request::new(vec![Input::Bytes(b"Some *words*".to_vec())], Output::Memory);
//! request.settings.from = Some("markdown".parse()?);
//! request.settings.to = Some("text/html".parse()?);
//! request.settings.options.fragment = true;
//!
//! let report = request.run()?;
//! assert_eq!(report.data, b"<p>Some <em>words</em></p>\n");
//! assert!(report.losses.is_empty());
//! # Ok::<(), convert_cli::Error>(())
//! ```
//!
//! [`Request::files`] converts one file to another, [`Batch`] converts many, and an [`Observer`]
//! follows or cancels either.

#![warn(missing_docs)]

mod batch;
mod confine;
mod error;
mod fonts;
mod format;
mod globs;
mod handler;
mod handlers;
mod job;
mod listing;
mod loss;
mod options;
mod program;
#[cfg(test)]
mod random;
mod registry;
mod report;
mod request;
mod route;
mod step;
mod sync;
mod text;
mod unpack;

pub use batch::{Batch, Shard, Worklist};
pub use error::{Error, ErrorKind};
pub use format::Format;
pub use handler::Facts;
pub use job::{Identity, abandon, identify};
pub use listing::{ProgramStatus, Support, formats, programs};
pub use loss::{Loss, LossKind};
pub use options::{Color, Math, Options, Pages, Paper, Resize};
pub use report::{Report, RouteStep, Status};
pub use request::{Event, Existing, Input, Observer, Output, Request, Settings};
