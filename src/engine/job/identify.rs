//! Telling what a file is without converting it.

use std::slice;

use serde::Serialize;

use super::{Job, intake};
use crate::base::error::{Result, contain_panic};
use crate::base::format::Format;
use crate::base::observer::Unobserved;
use crate::content::facts::Facts;
use crate::engine::options::OptionSet;
use crate::engine::registry::Registry;
use crate::engine::request::{Input, Settings};
use crate::engine::route;

/// What a file is.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Identity {
    /// The input's name; `-` for a stream.
    pub input: String,
    /// Its format, which is `unknown` when neither content nor name tell.
    pub format: Format,
    /// The format's normalized MIME type.
    pub mime: &'static str,
    /// Its size.
    pub bytes: u64,
    /// For a compressed file, the format inside.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub holds: Option<Format>,
    /// Dimensions, frames, pages and duration, where they are cheap to know.
    #[serde(flatten)]
    pub facts: Facts,
    /// For example, that the name and the content disagree.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

impl Identity {
    pub(crate) fn targets_in(&self, registry: &Registry) -> Vec<Format> {
        let formats = [self.format].into_iter().chain(self.holds);
        let mut targets: Vec<_> =
            formats.flat_map(|format| route::targets(registry, format)).collect();
        targets.extend(self.holds.filter(|&inside| inside != crate::base::format::UNKNOWN));
        targets.sort_unstable();
        targets.dedup();
        targets
    }
}

pub(crate) fn identify(
    registry: &Registry,
    input: &Input,
    settings: &Settings,
) -> Result<Identity> {
    let job = Job::new(registry, settings, &Unobserved, input.name());
    let taken = intake::take(&job, input).map_err(|error| error.in_file(input.name()))?;
    let (source, format) = (&taken.source, taken.source.format);
    let notes = job.notes();
    let step = job.step(slice::from_ref(source), format, OptionSet::default());
    let readers =
        registry.members.iter().filter(|member| member.declared.iter().any(|a| a.reads(format)));
    let mut answers =
        readers.filter_map(|member| contain_panic(|| Ok(member.handler.inspect(&step))).ok()?);
    Ok(Identity {
        input: input.name().display().to_string(),
        format,
        mime: format.mime(),
        bytes: taken.size,
        holds: intake::unwrapping(registry, source, settings.from).ok().flatten().map(|leg| leg.to),
        facts: answers.next().unwrap_or_default(),
        notes,
    })
}
