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

mod api;
mod base;
mod codecs;
mod content;
mod engine;
mod handlers;
mod programs;

use std::sync::LazyLock;

pub use api::{abandon, fonts, formats, identify, programs, while_programs_are_stopped};
pub use base::error::{Error, ErrorKind};
pub use base::format::Format;
pub use base::loss::{Loss, LossKind};
pub use base::observer::{Event, Observer};
pub use base::testimony::Measure;
pub use base::types::Types;
pub use base::values::{Color, Crop, Fill, Flip, Math, Pages, Paper, Resize};
pub use content::facts::Facts;
pub use engine::batch::{Batch, Shard, Worklist};
pub use engine::handler::FontStatus;
pub use engine::job::Identity;
pub use engine::listing::{ProgramStatus, Support};
pub use engine::options::Options;
use engine::registry::Registry;
pub use engine::report::{Check, Report, RouteStep, Status};
pub use engine::request::{Existing, Input, Output, Request, Settings};

/// Every handler and auditor of this build.
fn registry() -> &'static Registry {
    static REGISTRY: LazyLock<Registry> = LazyLock::new(|| Registry {
        addressee: handlers::preferences::addressee,
        fetcher: Some(programs::curl::download),
        ..Registry::new(handlers::all(), handlers::auditors::all())
    });
    &REGISTRY
}
